package dev.emm.onboarding.sandbox.google.transport;

/** What a caller is to get, before an endpoint puts it into its protocol. */
public sealed interface CallResult<T> {

    record Reply<T>(T reply) implements CallResult<T> {}

    record ErrorReply<T>(Refusal refusal) implements CallResult<T> {}

    /** Half of the answer that was due. */
    record Cut<T>(CallResult<T> whole) implements CallResult<T> {}

    record ProxyPage<T>(int status) implements CallResult<T> {}

    record Reset<T>() implements CallResult<T> {}
}

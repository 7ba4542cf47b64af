package dev.emm.onboarding.core.http;

import com.google.common.base.Throwables;

/** No byte of the request left: the name, the connection, the proxy's tunnel or the TLS handshake failed first. */
public final class RequestNotSentException extends RuntimeException {

    RequestNotSentException(Throwable cause) {
        super("The request was not sent", cause, false, false);
    }

    /** Whether this is what lies behind an error of a client from {@link WebClientFactory}. */
    public static boolean isCauseOf(Throwable error) {
        return Throwables.getCausalChain(error).stream().anyMatch(RequestNotSentException.class::isInstance);
    }
}

package dev.emm.onboarding.core.google.secretmanager;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Makes a channel connect anew when a call ends unanswered and nothing else has been answered for a while. Keepalives
 * miss two cases: a connection that goes silent before it is ready, and gRPC's pause between attempts to connect, which
 * grows to two minutes. Calls under way finish on the old connection.
 */
final class ChannelWatchdog implements ClientInterceptor {

    private static final Set<Status.Code> UNANSWERED =
            Set.of(Status.Code.DEADLINE_EXCEEDED, Status.Code.UNAVAILABLE, Status.Code.CANCELLED);

    private final Duration longestSilence;
    private final List<ManagedChannel> channels = new CopyOnWriteArrayList<>();
    private final AtomicLong silentSince = new AtomicLong(System.nanoTime());

    ChannelWatchdog(Duration longestSilence) {
        this.longestSilence = longestSilence;
    }

    void watch(ManagedChannel channel) {
        channels.add(channel);
    }

    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
        return new SimpleForwardingClientCall<>(next.newCall(method, options)) {
            @Override
            public void start(Listener<R> listener, Metadata headers) {
                super.start(observing(listener), headers);
            }
        };
    }

    private <R> ClientCall.Listener<R> observing(ClientCall.Listener<R> listener) {
        return new SimpleForwardingClientCallListener<>(listener) {
            @Override
            public void onClose(Status status, Metadata trailers) {
                callEnded(status.getCode());
                super.onClose(status, trailers);
            }
        };
    }

    private void callEnded(Status.Code code) {
        long now = System.nanoTime();
        long since = silentSince.get();
        if (!UNANSWERED.contains(code)) {
            silentSince.set(now);
        } else if (now - since >= longestSilence.toNanos() && silentSince.compareAndSet(since, now)) {
            channels.forEach(ManagedChannel::enterIdle);
        }
    }
}

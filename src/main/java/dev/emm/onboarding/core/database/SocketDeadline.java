package dev.emm.onboarding.core.database;

import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import reactor.netty.resources.LoopResources;
import reactor.netty.tcp.TcpResources;

/**
 * Closes each socket that the driver opens for one connection, unless it is kept in time. The driver cannot abandon a
 * login or a request to cancel, so a host that accepts and never answers would otherwise collect sockets without end.
 * Its event loops are the only place where the driver lets a socket be seen.
 */
final class SocketDeadline implements LoopResources {

    private final Queue<Future<?>> closings = new ConcurrentLinkedQueue<>();
    private final Duration limit;

    SocketDeadline(Duration limit) {
        this.limit = limit;
    }

    void keepOpenSockets() {
        closings.forEach(closing -> closing.cancel(false));
    }

    @Override
    public <C extends Channel> C onChannel(Class<C> type, EventLoopGroup group) {
        C channel = LoopResources.super.onChannel(type, group);
        if (channel instanceof SocketChannel) {
            closings.add(group.schedule(() -> close(channel), limit.toMillis(), TimeUnit.MILLISECONDS));
        }
        return channel;
    }

    private static void close(Channel channel) {
        var unused = channel.close();
    }

    @Override
    public EventLoopGroup onServer(boolean useNative) {
        return TcpResources.get().onServer(useNative);
    }
}

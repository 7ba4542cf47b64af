package dev.emm.onboarding.sandbox.google.transport;

import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** A plaintext gRPC server on loopback. Its own event loop only moves bytes: calls are handled on the workers. */
public final class GrpcListener implements AutoCloseable {

    private final EventLoopGroup loop = new MultiThreadIoEventLoopGroup(
            1, new DefaultThreadFactory("simulated-google-grpc", true), NioIoHandler.newFactory());
    private final Server server;
    private final int port;

    public GrpcListener(int port, Executor workers, BindableService service) {
        try {
            server = NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
                    .channelType(NioServerSocketChannel.class)
                    .bossEventLoopGroup(loop)
                    .workerEventLoopGroup(loop)
                    .executor(workers)
                    .permitKeepAliveTime(1, TimeUnit.SECONDS)
                    .permitKeepAliveWithoutCalls(true)
                    .addService(service)
                    .build()
                    .start();
        } catch (IOException e) {
            stopLoop();
            throw new UncheckedIOException(
                    e.getCause() instanceof BindException ? new BindException("Port " + port + " is taken") : e);
        }
        this.port = server.getPort();
    }

    public int port() {
        return port;
    }

    @Override
    public void close() {
        server.shutdownNow();
        stopLoop();
    }

    private void stopLoop() {
        var unused = loop.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}

package dev.emm.onboarding.cli.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Base64;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A proxy that wants a password, and tunnels to one port on loopback whatever host is asked for. */
final class PasswordProxy implements AutoCloseable {

    static final String USER = "ann:sesame";

    private final ServerSocket server = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();

    @SuppressWarnings("FutureReturnValueIgnored") // Each task ends when one of its sockets is closed.
    PasswordProxy(int target) throws IOException {
        threads.submit(() -> {
            while (true) {
                Socket caller = server.accept();
                threads.submit(() -> tunnel(caller, target));
            }
        });
    }

    String address() {
        return "127.0.0.1:" + server.getLocalPort();
    }

    @Override
    public void close() throws IOException {
        server.close();
        threads.shutdown();
    }

    private long tunnel(Socket caller, int target) throws IOException {
        String credentials = "Basic " + Base64.getEncoder().encodeToString(USER.getBytes(UTF_8));
        try (caller;
                var service = new Socket(InetAddress.getLoopbackAddress(), target)) {
            boolean admitted = new BufferedReader(new InputStreamReader(caller.getInputStream(), UTF_8))
                    .lines()
                    .takeWhile(line -> !line.isEmpty())
                    .anyMatch(line -> line.endsWith(credentials));
            String status =
                    admitted ? "200 OK" : "407 Who\r\nProxy-Authenticate: Basic realm=\"a\"\r\nContent-Length: 0";
            caller.getOutputStream().write(("HTTP/1.1 " + status + "\r\n\r\n").getBytes(UTF_8));
            if (!admitted) {
                return 0;
            }
            var unused = threads.submit(() -> service.getInputStream().transferTo(caller.getOutputStream()));
            return caller.getInputStream().transferTo(service.getOutputStream());
        }
    }
}

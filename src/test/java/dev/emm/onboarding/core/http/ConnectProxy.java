package dev.emm.onboarding.core.http;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/** An HTTP proxy on loopback, which leads only to loopback, and can fail as real ones do. */
final class ConnectProxy implements AutoCloseable {

    enum Mode {
        OPEN,
        FORBID,
        HANG_UP,
        HANG,
        /** Reports the tunnel open, and passes nothing through it. */
        SILENT
    }

    /** A request's method, the port that it asks for, and its caller's connection. */
    record Request(String method, int port, Socket caller) {}

    private interface Task {
        void run() throws IOException;
    }

    private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final List<Request> requests = new CopyOnWriteArrayList<>();
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();
    private final Set<Socket> silent = ConcurrentHashMap.newKeySet();
    private volatile Mode mode = Mode.OPEN;

    ConnectProxy() throws IOException {
        spawn(() -> {
            while (!server.isClosed()) {
                Socket caller = server.accept();
                sockets.add(caller);
                spawn(() -> serve(caller));
            }
        });
    }

    void behave(Mode newMode) {
        mode = newMode;
    }

    List<Request> requestsFor(int port) {
        return requests.stream().filter(request -> request.port() == port).toList();
    }

    /** The open connections to this port stay open and pass nothing more. */
    void silence(int port) {
        requestsFor(port).forEach(request -> silent.add(request.caller()));
    }

    void dropConnections() throws IOException {
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    ProxySelector selecting(Predicate<URI> proxied) {
        var address = InetSocketAddress.createUnresolved("127.0.0.1", server.getLocalPort());
        return new ProxySelector() {
            @Override
            public List<Proxy> select(URI uri) {
                boolean viaProxy = uri.getScheme().startsWith("http") && proxied.test(uri);
                return List.of(viaProxy ? new Proxy(Proxy.Type.HTTP, address) : Proxy.NO_PROXY);
            }

            @Override
            public void connectFailed(URI uri, SocketAddress proxy, IOException error) {}
        };
    }

    @Override
    public void close() throws IOException {
        server.close();
        dropConnections();
    }

    private void serve(Socket caller) throws IOException {
        String head = readHead(caller.getInputStream());
        String[] line = head.split(" ", 3);
        boolean tunnel = line[0].equals("CONNECT");
        int port = tunnel
                ? Integer.parseInt(line[1].replaceFirst(".*:", ""))
                : URI.create(line[1]).getPort();
        Mode now = mode;
        requests.add(new Request(line[0], port, caller));
        switch (now) {
            case HANG -> {}
            case HANG_UP -> caller.close();
            case FORBID -> write(caller, "HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n");
            case SILENT -> write(caller, "HTTP/1.1 200 OK\r\n\r\n");
            case OPEN -> {
                var target = new Socket(InetAddress.getLoopbackAddress(), port);
                sockets.add(target);
                write(
                        tunnel ? caller : target,
                        tunnel ? "HTTP/1.1 200 OK\r\n\r\n" : head.replaceFirst("http://[^/]+", ""));
                spawn(() -> pump(target, caller, caller));
                pump(caller, target, caller);
            }
        }
    }

    private void pump(Socket from, Socket to, Socket caller) throws IOException {
        try (to) {
            byte[] buffer = new byte[8192];
            for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
                if (!silent.contains(caller)) {
                    to.getOutputStream().write(buffer, 0, count);
                }
            }
        }
    }

    private static String readHead(InputStream in) throws IOException {
        var head = new StringBuilder();
        while (head.indexOf("\r\n\r\n") < 0) {
            int next = in.read();
            if (next < 0) {
                throw new IOException("The caller hung up");
            }
            head.append((char) next);
        }
        return head.toString();
    }

    private static void write(Socket socket, String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(US_ASCII));
    }

    private static void spawn(Task task) {
        var thread = new Thread(() -> {
            try {
                task.run();
            } catch (IOException closed) {
                // One of its sockets was closed, which is how each task ends.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }
}

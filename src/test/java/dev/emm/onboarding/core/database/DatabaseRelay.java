package dev.emm.onboarding.core.database;

import dev.emm.onboarding.testing.Postgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The network between the service and PostgreSQL. It can drop what it carries while both ends stay connected. */
public final class DatabaseRelay implements AutoCloseable {

    private final ServerSocket listener;
    private final Set<Socket> open = ConcurrentHashMap.newKeySet();
    private final Set<Socket> silent = ConcurrentHashMap.newKeySet();
    private final AtomicInteger accepted = new AtomicInteger();
    private final URI target;
    private volatile boolean frozen;

    public DatabaseRelay(Postgres database) throws IOException {
        this(database, "127.0.0.1");
    }

    public DatabaseRelay(Postgres database, String loopbackAddress) throws IOException {
        listener = new ServerSocket(0, 100, InetAddress.getAllByName(loopbackAddress)[0]);
        target = URI.create(database.jdbcUrl().substring("jdbc:".length()));
        inBackground(this::accept);
    }

    public String host() {
        return listener.getInetAddress().getHostAddress() + ":" + listener.getLocalPort();
    }

    /** The database's name, after a slash. */
    public String path() {
        return target.getPath();
    }

    /** As when a firewall forgets its connections: new ones work. */
    public void silenceOpenConnections() {
        silent.addAll(open);
    }

    /** As when the server hangs: new connections are accepted, and are silent too. */
    public void freeze() {
        frozen = true;
        silenceOpenConnections();
    }

    public void thaw() {
        frozen = false;
    }

    public int accepted() {
        return accepted.get();
    }

    /** The silent connections that the service has not closed. */
    public long stillWaiting() {
        return silent.stream().filter(open::contains).count();
    }

    public void resetOpenConnections() throws IOException {
        for (Socket client : open) {
            client.close();
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        resetOpenConnections();
    }

    private void accept() {
        try {
            while (true) {
                Socket client = listener.accept();
                accepted.incrementAndGet();
                open.add(client);
                if (frozen) {
                    silent.add(client);
                }
                var server = new Socket(InetAddress.getAllByName(target.getHost())[0], target.getPort());
                inBackground(() -> carry(client, server, client));
                inBackground(() -> carry(server, client, client));
            }
        } catch (IOException e) {
            if (!listener.isClosed()) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private void carry(Socket from, Socket to, Socket client) {
        byte[] buffer = new byte[8192];
        try (from;
                to) {
            for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
                if (!silent.contains(client)) {
                    to.getOutputStream().write(buffer, 0, count);
                }
            }
        } catch (IOException ignored) {
            // One end has left, and the other is closed in turn.
        } finally {
            open.remove(client);
        }
    }

    private static void inBackground(Runnable task) {
        var thread = new Thread(task, "database-relay");
        thread.setDaemon(true);
        thread.start();
    }
}

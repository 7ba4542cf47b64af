package dev.emm.onboarding.sandbox.google;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.emm.onboarding.sandbox.google.accounts.TokenEndpoint;
import dev.emm.onboarding.sandbox.google.calls.CallDispatcher;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.control.ControlRoutes;
import dev.emm.onboarding.sandbox.google.playemm.PlayEmmEndpoint;
import dev.emm.onboarding.sandbox.google.playemm.SignupPage;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint;
import dev.emm.onboarding.sandbox.google.state.GoogleState;
import dev.emm.onboarding.sandbox.google.transport.GrpcListener;
import dev.emm.onboarding.sandbox.google.transport.HttpListener;
import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import dev.emm.onboarding.sandbox.google.transport.SimulatedResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ProxySelector;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Play EMM, Google's token endpoint and Secret Manager, on two loopback ports. */
public final class SimulatedGoogle extends GoogleState implements AutoCloseable {

    private static final int WORKERS = 4;

    private final ScheduledThreadPoolExecutor workers = newWorkers();
    private final CallDispatcher dispatcher = new CallDispatcher(calls(), faults(), behaviour(), workers);
    private final PlayEmmEndpoint playEmmEndpoint = new PlayEmmEndpoint(
            dispatcher, this::url, playEmm(), signups(), accounts(), proofs(), behaviour(), issuedSecrets());
    private final TokenEndpoint tokenEndpoint =
            new TokenEndpoint(dispatcher, accounts(), proofs(), behaviour(), issuedSecrets());
    private final SecretManagerEndpoint secretManagerEndpoint = new SecretManagerEndpoint(
            dispatcher, secretManager(), mirror(), playEmm(), accounts(), proofs(), custody(), behaviour());
    private final SignupPage signupPage = new SignupPage(signups());
    private final ControlRoutes control = new ControlRoutes(this);

    private volatile int httpPort;
    private volatile int grpcPort;
    private @Nullable Listeners listeners;

    private record Listeners(HttpListener http, GrpcListener grpc) {}

    private SimulatedGoogle(int httpPort, int grpcPort) {
        this.httpPort = httpPort;
        this.grpcPort = grpcPort;
    }

    /** Starts on free ports. */
    public static SimulatedGoogle start() {
        return start(0, 0);
    }

    /**
     * Starts on these ports; 0 takes a free one.
     *
     * @throws UncheckedIOException around a {@link java.net.BindException}, if a port is taken
     */
    public static SimulatedGoogle start(int httpPort, int grpcPort) {
        // Makes the JDK read its net.properties here, and not on the event loop that opens the first socket.
        var unused = ProxySelector.getDefault();
        var google = new SimulatedGoogle(httpPort, grpcPort);
        try {
            google.resumeListening();
            return google;
        } catch (RuntimeException e) {
            google.close();
            throw e;
        }
    }

    /** The settings that point the service here. The master account's key file is written into the directory. */
    public Map<String, String> settings(Path directory) {
        Path keyFile = directory.resolve("master-key-" + httpPort + ".json").toAbsolutePath();
        try {
            Files.write(keyFile, accounts().masterKey().bytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new TreeMap<>(Map.of(
                "emm.google.credentials", keyFile.toString(),
                "emm.google.api-url", apiUrl(),
                "emm.google.token-url", tokenUrl(),
                "emm.secrets.emulator-host", grpcTarget(),
                "emm.secrets.project", Project.MAIN.id()));
    }

    /** The root of the HTTP port, with no slash at its end. The control routes are under {@code /sandbox}. */
    public String url() {
        return "http://127.0.0.1:" + httpPort;
    }

    public String apiUrl() {
        return url() + PlayEmmEndpoint.BASE;
    }

    public String tokenUrl() {
        return url() + TokenEndpoint.PATH;
    }

    public String grpcTarget() {
        return "127.0.0.1:" + grpcPort;
    }

    /** Lets {@code POST /sandbox/caller-tokens} hand out tokens from this source. */
    public void offerCallerTokens(Supplier<String> tokens) {
        control.offerCallerTokens(tokens);
    }

    /**
     * Begins an outage: drops every connection and refuses new ones, keeping all state. For one that accepts requests and
     * resets them, inject {@link Fault.Kind#RESET} until cleared.
     */
    public synchronized void stopListening() {
        if (listeners != null) {
            listeners.http().close();
            listeners.grpc().close();
            listeners = null;
        }
    }

    /** Ends an outage, on the same ports. */
    public synchronized void resumeListening() {
        if (listeners != null) {
            return;
        }
        var http = new HttpListener(httpPort, workers, this::route);
        try {
            listeners = new Listeners(http, new GrpcListener(grpcPort, workers, secretManagerEndpoint));
        } catch (RuntimeException e) {
            http.close();
            throw e;
        }
        httpPort = http.port();
        grpcPort = listeners.grpc().port();
    }

    @Override
    public void close() {
        stopListening();
        workers.shutdownNow();
    }

    private CompletableFuture<SimulatedResponse> route(ReceivedRequest request) {
        String path = request.path();
        if (path.startsWith(PlayEmmEndpoint.BASE)) {
            return playEmmEndpoint.handle(request);
        }
        if (path.equals(TokenEndpoint.PATH)) {
            return tokenEndpoint.handle(request);
        }
        return completedFuture(path.startsWith(SignupPage.PATH) ? signupPage.handle(request) : control.handle(request));
    }

    private static ScheduledThreadPoolExecutor newWorkers() {
        var threads = new CustomizableThreadFactory("simulated-google-");
        threads.setDaemon(true);
        var workers = new ScheduledThreadPoolExecutor(WORKERS, threads, new ThreadPoolExecutor.DiscardPolicy());
        // Starting a thread takes a lock, which an event loop must not wait for.
        workers.prestartAllCoreThreads();
        return workers;
    }
}

package dev.emm.onboarding.reliability;

import dev.emm.onboarding.core.database.Database;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Readable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.springframework.r2dbc.core.DatabaseClient.GenericExecuteSpec;
import reactor.core.publisher.Mono;

/**
 * Lets a replica die for one enterprise, just before or just after one of its commits. From then on none of that
 * enterprise's statements runs or returns, so its worker sends, renews and hands back nothing more, as after a kill.
 */
final class DyingDatabase extends Database {

    /** The death of one enterprise's replica. */
    static final class Death {

        private final int atCommit;
        private final boolean after;
        private final AtomicInteger commits = new AtomicInteger();

        private Death(int atCommit, boolean after) {
            this.atCommit = atCommit;
            this.after = after;
        }

        int commits() {
            return commits.get();
        }

        boolean hasCome() {
            return commits() >= atCommit;
        }
    }

    interface Recorded extends GenericExecuteSpec {
        String text();

        Object id();
    }

    private static final Pattern COMMIT = Pattern.compile("WITH saved AS|lease_id = :leaseId,");

    private final Map<Object, Death> deaths = new ConcurrentHashMap<>();
    private final CompletableFuture<Void> burial = new CompletableFuture<>();

    DyingDatabase(ConnectionFactory connections) {
        super(connections);
    }

    Death die(String enterpriseId, int atCommit, boolean after) {
        return deaths.computeIfAbsent(enterpriseId, id -> new Death(atCommit, after));
    }

    /** Ends the statements that hang, so that the replica can shut down. */
    void bury() {
        burial.complete(null);
    }

    @Override
    public GenericExecuteSpec sql(String text) {
        return recording(super.sql(text), text, "");
    }

    @Override
    protected <T> Mono<List<Optional<T>>> rows(GenericExecuteSpec sql, Function<Readable, T> mapper) {
        return unlessDead((Recorded) sql, super.rows(sql, mapper), List.of());
    }

    @Override
    public Mono<Long> update(GenericExecuteSpec sql) {
        return unlessDead((Recorded) sql, super.update(sql), 0L);
    }

    /** Spring's statements show neither their text nor their parameters, so a proxy notes them as they are bound. */
    private static Recorded recording(GenericExecuteSpec statement, String text, Object id) {
        InvocationHandler handler = (proxy, method, arguments) -> switch (method.getName()) {
            case "text" -> text;
            case "id" -> id;
            case "bind" ->
                recording(
                        (GenericExecuteSpec) method.invoke(statement, arguments),
                        text,
                        arguments[0].equals("id") ? arguments[1] : id);
            case "bindValues" ->
                recording(
                        (GenericExecuteSpec) method.invoke(statement, arguments),
                        text,
                        Objects.requireNonNullElse(((Map<?, ?>) arguments[0]).get("id"), id));
            default -> method.invoke(statement, arguments);
        };
        return (Recorded)
                Proxy.newProxyInstance(Recorded.class.getClassLoader(), new Class<?>[] {Recorded.class}, handler);
    }

    private <T> Mono<T> unlessDead(Recorded sql, Mono<T> statement, T nothing) {
        Mono<T> silence = Mono.fromFuture(burial, true).thenReturn(nothing);
        return Mono.defer(() -> {
            Death death = deaths.get(sql.id());
            if (death == null) {
                return statement;
            }
            if (death.hasCome()) {
                return silence;
            }
            if (!COMMIT.matcher(sql.text()).find()) {
                return statement;
            }
            if (death.commits() + 1 < death.atCommit) {
                return statement.doOnNext(rows -> death.commits.incrementAndGet());
            }
            return (death.after ? statement.then() : Mono.<Void>empty())
                    .doOnSuccess(none -> death.commits.incrementAndGet())
                    .then(silence);
        });
    }
}

package dev.emm.onboarding.reliability;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Sql;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Readable;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.regex.Pattern;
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
    public <T> Mono<List<T>> list(Sql sql, Function<Readable, T> mapper) {
        Mono<List<T>> statement = super.list(sql, mapper);
        Mono<List<T>> silence = Mono.fromFuture(burial, true).thenReturn(List.of());
        return Mono.defer(() -> {
            Death death = deaths.get(sql.values().getOrDefault("id", ""));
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

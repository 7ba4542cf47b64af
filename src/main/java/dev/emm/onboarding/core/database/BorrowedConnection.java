package dev.emm.onboarding.core.database;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import org.springframework.r2dbc.connection.SingleConnectionFactory;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/**
 * Gives Spring's {@code DatabaseClient} the connection that its caller has opened. The caller keeps control of it, and
 * so can close it when it falls silent, or repeat a statement on it.
 */
final class BorrowedConnection implements ConnectionFactory {

    static final ConnectionFactoryMetadata POSTGRESQL = () -> "PostgreSQL";

    static <T> Mono<T> lend(Connection connection, Mono<T> statement) {
        return statement.contextWrite(Context.of(Connection.class, connection));
    }

    @Override
    public Mono<? extends Connection> create() {
        return Mono.deferContextual(
                context -> new SingleConnectionFactory(context.get(Connection.class), POSTGRESQL, true).create());
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return POSTGRESQL;
    }
}

package dev.emm.onboarding.core.database;

import io.r2dbc.pool.ConnectionPool;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.DependsOn;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Divides {@code spring.r2dbc.pool.max-size} among three pools. Statements that wait for a lock can fill the general
 * one, so token requests have their own: one for reads, and one for audit events, since any write can hang.
 */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(R2dbcProperties.class)
class PoolConfiguration {

    private final PoolFactory pools;
    private final boolean behindPooler;
    private final ConnectionPool reads;
    private final ConnectionPool audits;
    private final ConnectionPool general;

    PoolConfiguration(ConfigurableEnvironment environment, R2dbcProperties properties) {
        DatabaseSettings settings = DatabaseSettings.from(environment);
        int total = properties.getPool().getMaxSize();
        this.pools = new PoolFactory(settings, properties.getPool());
        this.behindPooler = settings.isBehindPooler();
        int forReads = Math.max(1, total / 8);
        int forAudits = Math.max(1, total / 4);
        this.reads = pools.reserved(forReads);
        this.audits = pools.reserved(forAudits);
        this.general = pools.general(Math.max(1, total - forReads - forAudits));
    }

    @Bean(destroyMethod = "dispose")
    ConnectionPool connectionFactory() {
        return general;
    }

    @Bean(destroyMethod = "dispose", defaultCandidate = false)
    ConnectionPool tokenReadPool() {
        return reads;
    }

    @Bean(destroyMethod = "dispose", defaultCandidate = false)
    ConnectionPool tokenAuditPool() {
        return audits;
    }

    @Bean
    @DependsOn({"connectionFactory", "tokenReadPool", "tokenAuditPool"})
    Database database() {
        return new Database(pools.borrowing(general, audits, reads), behindPooler);
    }

    @Bean(name = Database.TOKEN_READS, defaultCandidate = false)
    @DependsOn("database")
    Database tokenReads() {
        return new Database(pools.borrowing(reads, audits, general), behindPooler);
    }

    @Bean(name = Database.TOKEN_AUDITS, defaultCandidate = false)
    @DependsOn("database")
    Database tokenAudits() {
        return new Database(pools.borrowing(audits, general, reads), behindPooler);
    }
}

package dev.emm.onboarding.core.database;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.PropertyMapper;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;

/** The pool that {@code spring.r2dbc.pool} describes. Spring Boot's own has no place for an eviction rule. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(R2dbcProperties.class)
class PoolConfiguration {

    @Bean(destroyMethod = "dispose")
    ConnectionPool connectionFactory(ConfigurableEnvironment environment, R2dbcProperties properties) {
        R2dbcProperties.Pool settings = properties.getPool();
        var eviction = new PoolEviction(settings.getMaxIdleTime(), settings.getMaxLifeTime());
        ConnectionPoolConfiguration.Builder pool = ConnectionPoolConfiguration.builder(
                        new PrimaryConnectionFactory(DatabaseSettings.from(environment)))
                .initialSize(settings.getInitialSize())
                .minIdle(settings.getMinIdle())
                .maxSize(settings.getMaxSize())
                .maxIdleTime(settings.getMaxIdleTime())
                .acquireRetry(settings.getAcquireRetry())
                .validationDepth(settings.getValidationDepth())
                .customizer(
                        builder -> builder.evictionPredicate(eviction::isDue).destroyHandler(eviction::close));
        PropertyMapper map = PropertyMapper.get();
        map.from(settings.getMaxAcquireTime()).to(pool::maxAcquireTime);
        map.from(settings.getMaxCreateConnectionTime()).to(pool::maxCreateConnectionTime);
        map.from(settings.getMaxValidationTime()).to(pool::maxValidationTime);
        map.from(settings.getValidationQuery()).whenHasText().to(pool::validationQuery);
        return new ConnectionPool(pool.build());
    }
}

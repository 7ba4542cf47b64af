package dev.emm.onboarding.core.web.binding;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Binds a handler's parameter strictly. An unknown member is refused by name, because a misspelt {@code bind} or
 * {@code alreadyBound} would otherwise walk through the one-way door.
 */
@Target(ElementType.PARAMETER)
@Retention(RetentionPolicy.RUNTIME)
public @interface From {

    Source value();

    enum Source {
        /** A record, from a JSON body. No body is an empty object. */
        JSON,
        /** A record, from the query's parameters. */
        QUERY,
        /** The body's bytes, whatever its content type. */
        BYTES
    }
}

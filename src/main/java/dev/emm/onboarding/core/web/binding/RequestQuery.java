package dev.emm.onboarding.core.web.binding;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Binds the query's parameters to a record, and refuses one that is unknown, repeated or without a value. Spring's
 * {@code @RequestParam} and {@code @ModelAttribute} ignore an unknown parameter, so with them a misspelt
 * {@code alreadyBound} would lead to a call to Google that cannot be undone.
 */
@Target(ElementType.PARAMETER)
@Retention(RetentionPolicy.RUNTIME)
public @interface RequestQuery {}

package dev.emm.onboarding.enrollment;

import static dev.emm.onboarding.sandbox.google.calls.Method.ENROLL;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.testing.World;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.ArgumentsProvider;
import org.junit.jupiter.params.provider.ArgumentsSource;
import org.junit.jupiter.params.support.ParameterDeclarations;

/** A test in the shared world that runs once for each kind of fault that can hit a call to Play EMM. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest
@ArgumentsSource(EveryPlayFault.Cases.class)
@ExtendWith(EveryPlayFault.Cases.class)
@interface EveryPlayFault {

    final class Cases implements ArgumentsProvider, BeforeEachCallback {

        @Override
        public Stream<Arguments> provideArguments(ParameterDeclarations parameters, ExtensionContext context) {
            return Arrays.stream(Fault.Kind.values())
                    .filter(kind -> kind.appliesTo(ENROLL))
                    .map(Arguments::of);
        }

        /** Makes calls that succeed, because a row of cases with nothing but faults would open the breaker. */
        @Override
        public void beforeEach(ExtensionContext context) {
            World.shared().enrolled();
            World.shared().enrolled();
        }
    }
}

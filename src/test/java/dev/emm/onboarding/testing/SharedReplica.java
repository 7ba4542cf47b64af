package dev.emm.onboarding.testing;

import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Stops the replica of {@link World#shared} after each test class. Starting it again costs less than its polls would
 * while other classes run.
 */
public final class SharedReplica implements AfterAllCallback {

    @Override
    public void afterAll(ExtensionContext context) {
        if (context.getEnclosingTestClasses().isEmpty()) {
            World.stopSharedReplica();
        }
    }
}

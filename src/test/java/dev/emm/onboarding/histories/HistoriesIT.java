package dev.emm.onboarding.histories;

import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.parallel.Execution;

/**
 * Histories of several requests on one enterprise, judged by what Google holds afterwards. They mostly wait, so all run
 * side by side on one replica.
 */
class HistoriesIT {

    private static World world;
    private static Replica replica;

    @BeforeAll
    static void start() {
        world = new World();
        replica = world.start("emm.work.stall-after=8s", "emm.rotation.overlap=1h", "emm.secrets.destroy-delay=7d");
        // The first calls of a JVM are slow, and should not meet the crowd.
        world.bound().accessToken();
    }

    @AfterAll
    static void stop() {
        world.close();
    }

    @Nested
    @Execution(CONCURRENT)
    class Stalls extends StallHistories {
        Stalls() {
            super(HistoriesIT.world, HistoriesIT.replica);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Imports extends ImportHistories {
        Imports() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Offboardings extends OffboardingHistories {
        Offboardings() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Restores extends RestoreHistories {
        Restores() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Reenrollments extends ReenrollmentHistories {
        Reenrollments() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Rotations extends RotationHistories {
        Rotations() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Replays extends ReplayHistories {
        Replays() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class HealthChecks extends HealthHistories {
        HealthChecks() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Profiles extends ProfileHistories {
        Profiles() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Replies extends ReplyHistories {
        Replies() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Authorizations extends AuthorizationHistories {
        Authorizations() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Lags extends LagHistories {
        Lags() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Incidents extends IncidentHistories {
        Incidents() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Adoptions extends AdoptionHistories {
        Adoptions() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class DeadEnds extends DeadEndHistories {
        DeadEnds() {
            super(HistoriesIT.world);
        }
    }

    @Nested
    @Execution(CONCURRENT)
    class Reapings extends ReaperHistories {
        Reapings() {
            super(HistoriesIT.world, HistoriesIT.replica);
        }
    }
}

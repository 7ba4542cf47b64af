package dev.emm.onboarding.load;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;

/** The ways in which a bound enterprise can be left without tokens, until somebody repairs it. */
public enum Breakage {
    DISABLED_VERSION,
    DENIED_SECRET,
    REJECTED_KEY,
    UNAUTHORIZED_ACCOUNT;

    /** Each in turn. */
    public static Breakage number(int number) {
        return values()[number % values().length];
    }

    /** Breaks the enterprise, and gives the repair. */
    public Runnable inflictOn(String id, SimulatedGoogle google) {
        Fault refusal =
                Fault.of(Fault.Kind.REFUSE, Method.TOKEN).forEnterprise(id).untilCleared();
        return switch (this) {
            case DISABLED_VERSION -> {
                String version = google.secretManager().versionsOf(id).get(0).name();
                google.secretManager().disable(version);
                yield () -> google.secretManager().enable(version);
            }
            case DENIED_SECRET -> {
                google.behaviour().set(Trait.WITHHELD_PERMISSIONS, "secretmanager.versions.access", id);
                yield () -> google.behaviour().reset(id);
            }
            case REJECTED_KEY -> google.faults().inject(refusal)::close;
            case UNAUTHORIZED_ACCOUNT ->
                google.faults().inject(refusal.answering(GoogleError.UNAUTHORIZED_CLIENT))::close;
        };
    }
}

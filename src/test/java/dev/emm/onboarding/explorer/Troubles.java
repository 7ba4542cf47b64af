package dev.emm.onboarding.explorer;

import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.ACT_LATE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.HANG;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.LOSE_REPLY;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.PROXY_PAGE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.REFUSE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.RESET;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.THROTTLE;
import static dev.emm.onboarding.sandbox.google.calls.Fault.Kind.UNAVAILABLE;
import static dev.emm.onboarding.sandbox.google.calls.Method.ACCESS_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.ADD_VERSION;
import static dev.emm.onboarding.sandbox.google.calls.Method.LIST_VERSIONS;

import dev.emm.onboarding.sandbox.google.calls.Fault;
import dev.emm.onboarding.sandbox.google.calls.Incident;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.sandbox.google.secretmanager.SecretManagerEndpoint;
import dev.emm.onboarding.sandbox.google.transport.GoogleError;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The ways in which Google differs and fails. Each is set for one enterprise, so that histories can share a simulator. An incident also
 * strikes the list of that enterprise's domain, which is all that its work sees of the others. */
final class Troubles {

    /** Switches that stand for trouble that ends, each with its troubled value. */
    private static final List<Setting<?>> OUTAGES = List.of(
            new Setting<>(Trait.KMS_AVAILABLE, false),
            new Setting<>(Trait.KMS_AVAILABLE, false),
            new Setting<>(Trait.CUSTOMER_API_ENABLED, false),
            new Setting<>(Trait.UNREADABLE_KEYS, true),
            new Setting<>(Trait.KEYS_API_OPEN, false),
            new Setting<>(Trait.KEY_DELAY, Duration.ofMinutes(7)),
            new Setting<>(Trait.WITHHELD_PERMISSIONS, "secretmanager.versions.destroy"),
            new Setting<>(Trait.INCIDENT, Incident.PLAY_EMM_REFUSES),
            new Setting<>(Trait.INCIDENT, Incident.PLAY_EMM_REFUSES),
            new Setting<>(Trait.INCIDENT, Incident.READS_REFUSED),
            new Setting<>(Trait.INCIDENT, Incident.READS_REFUSED),
            new Setting<>(Trait.INCIDENT, Incident.BAD_SIGNATURES),
            new Setting<>(Trait.INCIDENT, Incident.ACCOUNTS_NOT_FOUND));

    static final List<Trait<Duration>> LAGS =
            List.of(Trait.VERSION_LAG, Trait.DELETED_KEY_LAG, Trait.KEY_LIST_LAG, Trait.BINDING_LAG);

    private record Setting<T>(Trait<T> trait, T value) {

        Step step() {
            return new Step("Google: %s is %s".formatted(trait.name(), value), trial -> {
                trial.google().behaviour().set(trait, value, trial.id());
                if (trait.equals(Trait.INCIDENT)) {
                    trial.note(Trial.Mark.INCIDENT);
                }
            });
        }

        void undo(Trial trial) {
            trial.google().behaviour().set(trait, trait.standard(), trial.id());
        }
    }

    private Troubles() {}

    /** Google's answers to what it leaves open. They hold for a whole history. */
    static List<Step> switches(Dice dice) {
        List<Setting<?>> drawn = new ArrayList<>();
        // The two are never drawn together: Google would not authorize an unbound account and refuse the bound one.
        Setting<?> reading = dice.oneOf(
                new Setting<>(Trait.BOUND_ACCOUNT_READS, false), new Setting<>(Trait.UNSET_ACCOUNT_READS, true));
        Stream.of(
                        Map.entry(20, reading),
                        Map.entry(35, new Setting<>(Trait.SET_ACCOUNT_REPEATABLE, false)),
                        Map.entry(25, new Setting<>(Trait.MASTER_READS_BOUND, false)),
                        Map.entry(15, new Setting<>(Trait.REFUSAL_STATUS, dice.oneOf(400, 403, 404, 409))),
                        Map.entry(15, new Setting<>(Trait.LEGACY_ERRORS, true)),
                        Map.entry(15, new Setting<>(Trait.DELETED_CLIENT_ERRORS, true)),
                        Map.entry(10, new Setting<>(Trait.BASE64_KEY_DATA, true)),
                        Map.entry(3, new Setting<>(Trait.KEY_BITS, 2048)),
                        Map.entry(10, new Setting<>(Trait.KEY_DELAY, Duration.ofMillis(dice.between(200, 1200)))),
                        Map.entry(10, new Setting<>(Trait.VERSION_LAG, Duration.ofMillis(dice.between(200, 2000)))),
                        Map.entry(25, new Setting<>(Trait.DELETED_KEY_LAG, Duration.ofMillis(dice.between(200, 2500)))),
                        Map.entry(15, new Setting<>(Trait.KEY_LIST_LAG, Duration.ofMillis(dice.between(200, 2000)))),
                        Map.entry(15, new Setting<>(Trait.BINDING_LAG, Duration.ofMillis(dice.between(200, 2000)))),
                        Map.entry(25, new Setting<>(Trait.ADDRESS_REUSED, true)),
                        Map.entry(20, new Setting<>(Trait.LATENCY, Duration.ofMillis(dice.between(10, 80)))),
                        Map.entry(5, new Setting<>(Trait.TOKEN_LIFETIME, Duration.ofSeconds(30))))
                .forEachOrdered(odds -> {
                    if (dice.chance(odds.getKey())) {
                        drawn.add(odds.getValue());
                    }
                });
        return drawn.stream().map(Setting::step).toList();
    }

    static Step outage(Dice dice) {
        return dice.oneOf(OUTAGES).step();
    }

    static Step mirrorFault(Dice dice) {
        Fault fault = Fault.of(
                        dice.oneOf(REFUSE, UNAVAILABLE, LOSE_REPLY, ACT_LATE),
                        dice.oneOf(ADD_VERSION, ACCESS_VERSION, LIST_VERSIONS))
                .times(dice.oneOf(1, 3, Integer.MAX_VALUE));
        return new Step(
                "fault in the mirror: "
                        + describe(fault, fault.methods().iterator().next()),
                trial -> trial.google().faults().inject(fault.forEnterprise(copyOf(trial))));
    }

    static Step fault(Dice dice, Method method) {
        Fault drawn = kind(dice, method)
                .skipping(dice.oneOf(0, 0, 0, 0, 0, 0, 1, 1, 2))
                .withDelay(Duration.ofMillis(dice.between(0, (int) Stage.LATEST_ACT.toMillis())));
        // A call that hangs takes a whole time-out, and a history should not.
        Fault fault = drawn.kind() == HANG
                ? drawn
                : drawn.times(dice.oneOf(1, 1, 1, 2, 3, 3, Integer.MAX_VALUE, Integer.MAX_VALUE));
        return new Step(
                "fault: " + describe(fault, method),
                trial -> trial.google().faults().inject(fault.forEnterprise(trial.id())));
    }

    static void end(Trial trial) {
        trial.google().faults().clear(trial.id());
        trial.google().faults().clear(copyOf(trial));
        OUTAGES.forEach(outage -> outage.undo(trial));
        trial.google().accounts().activateKeys(trial.id());
    }

    private static String copyOf(Trial trial) {
        return SecretManagerEndpoint.MIRROR + "/" + trial.id();
    }

    private static Fault kind(Dice dice, Method method) {
        return switch (dice.between(0, 9)) {
            case 0, 1 -> Fault.of(REFUSE, method);
            case 2 -> Fault.of(REFUSE, method).answering(dice.oneOf(errorsOf(method)));
            case 3, 4 -> Fault.of(THROTTLE, method);
            case 5 -> Fault.of(LOSE_REPLY, method).answering(dice.chance(30) ? GoogleError.CANCELLED : null);
            case 6 -> Fault.of(ACT_LATE, method);
            case 7 -> Fault.of(dice.oneOf(UNAVAILABLE, RESET, LOSE_REPLY), method);
            case 8 -> page(dice, method);
            default ->
                Fault.of(
                        dice.oneOf(Arrays.stream(Fault.Kind.values())
                                .filter(kind -> kind.appliesTo(method))
                                .toList()),
                        method);
        };
    }

    private static Fault page(Dice dice, Method method) {
        Fault page = Fault.of(PROXY_PAGE, method).withStatus(dice.oneOf(200, 403, 404, 502));
        return dice.chance(50) ? page : page.withoutActing();
    }

    private static List<GoogleError> errorsOf(Method method) {
        return switch (method.api()) {
            case OAUTH ->
                List.of(
                        GoogleError.DISABLED_CLIENT,
                        GoogleError.DELETED_CLIENT,
                        GoogleError.ROBOT_DISABLED,
                        GoogleError.UNAUTHORIZED_CLIENT);
            case PLAY_EMM -> List.of(GoogleError.ABORTED, GoogleError.NOT_FOUND, GoogleError.SECURITY_POLICY_VIOLATED);
            case SECRET_MANAGER ->
                List.of(GoogleError.ABORTED, GoogleError.SECURITY_POLICY_VIOLATED, GoogleError.BILLING_DISABLED);
        };
    }

    private static String describe(Fault fault, Method method) {
        return method + " " + fault.kind()
                + (fault.error() == null ? "" : " " + fault.error())
                + (fault.kind() == PROXY_PAGE ? " " + fault.status() : "")
                + (fault.acts() ? "" : " without acting")
                + (fault.kind() == ACT_LATE ? " by " + fault.delay().toMillis() + " ms" : "")
                + (fault.times() == Integer.MAX_VALUE ? ", lasting" : " x" + fault.times())
                + (fault.skip() == 0 ? "" : ", after " + fault.skip());
    }
}

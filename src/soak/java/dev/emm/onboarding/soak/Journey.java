package dev.emm.onboarding.soak;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Trait;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;

/** One customer: what it asks for, how Google treats it, and where it must end. */
final class Journey {

    /** What follows the onboarding. */
    enum Sequel {
        NONE,
        ROTATION,
        IMPORT,
        OFFBOARDING
    }

    private static final List<Sequel> SEQUELS = List.of(Sequel.ROTATION, Sequel.IMPORT, Sequel.OFFBOARDING);

    private final SimulatedGoogle google;
    private final Console console;
    private final SplittableRandom random;
    private final String domain = World.newDomain();
    private final String token;
    private final String id;
    private final IssuedKey.Type keyType;
    private final boolean mayRebind;
    private final Sequel sequel;

    private String firstKeyId;
    private String importedKeyId;
    private String failure;

    Journey(SimulatedGoogle google, Console console, SplittableRandom random) {
        this.google = google;
        this.console = console;
        this.random = random;
        token = google.playEmm().newEnrollmentToken(domain);
        id = google.playEmm().enterpriseIdOf(token).orElseThrow();
        keyType = oneIn(4) ? IssuedKey.Type.PKCS12 : IssuedKey.Type.GOOGLE_CREDENTIALS;
        mayRebind = oneIn(2);
        sequel = oneIn(8) ? SEQUELS.get(random.nextInt(SEQUELS.size())) : Sequel.NONE;
        google.behaviour().set(Trait.SET_ACCOUNT_REPEATABLE, mayRebind, id);
        if (oneIn(10)) {
            google.behaviour().set(Trait.KEY_DELAY, Duration.ofMillis(random.nextInt(500, 8_000)), id);
        }
    }

    String id() {
        return id;
    }

    Sequel sequel() {
        return sequel;
    }

    /** Sends its requests. It returns when the last is accepted, not when that one's work is done. */
    void travel() {
        try {
            enroll();
            provision();
            switch (sequel) {
                case NONE -> {}
                case ROTATION -> rotate();
                case IMPORT -> importKey();
                case OFFBOARDING -> offboard();
            }
        } catch (RuntimeException | AssertionError e) {
            failure = e.toString();
        }
    }

    /** How the enterprise's row, which is empty if there is none, falls short of the goal. */
    Optional<String> shortfall(Map<String, Object> row) {
        if (failure != null) {
            return Optional.of("caller: " + failure + " (" + id + ")");
        }
        boolean bound = "BOUND".equals(row.get("state"));
        boolean met = switch (sequel) {
            case NONE -> bound && keyType.name().equals(row.get("key_type"));
            case ROTATION -> bound && !Objects.equals(firstKeyId, row.get("key_id"));
            case IMPORT -> bound && importedKeyId.equals(row.get("key_id"));
            case OFFBOARDING -> "UNENROLLED".equals(row.get("state"));
        };
        return met && "DONE".equals(row.get("work_status"))
                ? Optional.empty()
                : Optional.of("short of its goal, with the sequel " + sequel + ": " + row + " (" + id + ")");
    }

    // An enrolment whose outcome is unknown is claimed, if Google has it. Its token is then spent, and so refused.
    private void enroll() {
        String body = Api.json("token", token, "primaryDomain", domain);
        Response answer = console.insist(
                api -> isAtGoogle() ? api.put(path()) : api.post("/enterprises", body),
                it -> Console.isSuccess(it) || (it.status() == 422 && isAtGoogle()));
        if (!Console.isSuccess(answer)) {
            console.insist(api -> api.put(path()), Console::isSuccess);
        }
    }

    private void provision() {
        String body = Api.json("keyType", keyType.wireName());
        String key = oneIn(3) ? "provision-" + id : null;
        String prefer = oneIn(3) ? "respond-async" : "wait=3";
        console.insist(
                oneIn(5) ? Replicas.COUNT : 1,
                api -> api.keyed(key).with("Prefer", prefer).post(path() + "/service-account", body),
                it -> Console.isSuccess(it) || (it.status() == 409 && "BOUND".equals(it.at("/state"))));
    }

    private void rotate() {
        firstKeyId = awaitBound().at("/serviceAccount/keyId");
        String body = Api.json("immediate", oneIn(2));
        console.insist(
                api -> api.keyed("rotate-" + id).async().post(path() + "/service-account/keys", body),
                Console::isSuccess);
    }

    /** An admin's own account where Google lets the account change; elsewhere another key of the bound one. */
    private void importKey() {
        String account = awaitBound().at("/serviceAccount/email");
        IssuedKey key = mayRebind
                ? google.accounts().newAdminAccount(id, IssuedKey.Type.GOOGLE_CREDENTIALS)
                : google.accounts().addKey(account, IssuedKey.Type.GOOGLE_CREDENTIALS);
        importedKeyId = key.keyId();
        console.insist(
                api -> api.async().put(path() + "/service-account?alreadyBound=" + !mayRebind, key.bytes()),
                Console::isSuccess);
    }

    private void offboard() {
        awaitBound();
        console.insist(api -> api.async().delete(path()), Console::isSuccess);
    }

    private Response awaitBound() {
        return console.insist(
                        api -> api.waiting(5).get(path()),
                        it -> it.status() == 200 && !"RUNNING".equals(it.at("/work/status")))
                .isIn("BOUND");
    }

    private boolean isAtGoogle() {
        return google.playEmm().find(id).isPresent();
    }

    private String path() {
        return "/enterprises/" + id;
    }

    private boolean oneIn(int many) {
        return random.nextInt(many) == 0;
    }
}

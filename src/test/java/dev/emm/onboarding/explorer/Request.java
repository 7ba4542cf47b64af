package dev.emm.onboarding.explorer;

import static dev.emm.onboarding.sandbox.google.calls.Method.*;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Response;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A request to the service.
 *
 * @param calls the calls to Google that it may lead to, which is where faults are worth injecting
 * @param prepare gathers what the request needs at its step, and gives the sending, which runs beside later steps
 */
record Request(String text, Kind kind, List<Method> calls, Function<Trial, Function<Api, Response>> prepare) {

    /** What the verdict needs to know of a request. */
    enum Kind {
        ENROLL,
        OFFBOARD,
        FORCE,
        IMPORT,
        /** Takes an {@code Idempotency-Key}, and can be replayed. */
        KEYED,
        OTHER
    }

    private static final List<Method> PROVING = List.of(ACCESS_VERSION, TOKEN, GET_ENTERPRISE);
    private static final List<Method> SWEEPING = List.of(LIST_VERSIONS, DESTROY_VERSION, DISABLE_VERSION);

    /** Each family of requests, as often as it should be drawn. */
    static List<List<Function<Dice, Request>>> families() {
        return List.of(
                Collections.nCopies(2, Request::provision),
                Collections.nCopies(4, Request::importOwnAccount),
                Collections.nCopies(3, Request::importFile),
                Collections.nCopies(1, Request::adopt),
                Collections.nCopies(3, Request::rotate),
                Collections.nCopies(2, Request::offboard),
                Collections.nCopies(2, Request::enroll),
                Collections.nCopies(1, Request::checkHealth),
                Collections.nCopies(2, Request::lesser));
    }

    static Request provision(Dice dice) {
        String body = Api.json(
                "keyType",
                dice.oneOf(IssuedKey.Type.values()).wireName(),
                "bind",
                dice.chance(80),
                "replaceKey",
                dice.chance(25));
        return new Request(
                "POST service-account " + body,
                Kind.KEYED,
                around(
                        CREATE_SECRET,
                        GET_SERVICE_ACCOUNT,
                        GET_SERVICE_ACCOUNT,
                        ADD_VERSION,
                        ADD_VERSION,
                        SET_ACCOUNT,
                        SET_ACCOUNT,
                        SET_ACCOUNT),
                trial -> api -> api.post(trial.path() + "/service-account", body));
    }

    /** With a token that keeps what Google has, or one that starts the enterprise over. */
    static Request enroll(Dice dice) {
        boolean afresh = dice.chance(60);
        return new Request(
                "POST /enterprises, " + (afresh ? "starting over" : "keeping the account"),
                Kind.ENROLL,
                List.of(ENROLL, ACCESS_VERSION, TOKEN, GET_ENTERPRISE),
                trial -> {
                    var playEmm = trial.google().playEmm();
                    String token =
                            afresh ? playEmm.newTokenRestarting(trial.id()) : playEmm.newTokenKeeping(trial.id());
                    String body = Api.json(
                            "token", token, "primaryDomain", trial.atGoogle().primaryDomain());
                    return api -> api.post("/enterprises", body);
                });
    }

    static Request importFile(Dice dice) {
        return dice.chance(60)
                ? importing("a key of the bound account", dice.chance(75), dice, KeyRing::ofBoundAccount)
                : importOldFile(dice);
    }

    static Request importOldFile(Dice dice) {
        return importing("a copy of version 1", dice.chance(50), dice, KeyRing::firstStored);
    }

    private static Request importOwnAccount(Dice dice) {
        int number = dice.between(0, 1);
        return importing(
                "own account " + number, dice.chance(15), dice, keys -> KeyRing.File.of(keys.ownAccount(number)));
    }

    private static Request importing(
            String what, boolean alreadyBound, Dice dice, Function<KeyRing, KeyRing.File> choice) {
        String query = "?alreadyBound=" + alreadyBound + (dice.chance(5) ? "&validateOnly=true" : "");
        return new Request(
                "PUT service-account" + query + ", " + what,
                Kind.IMPORT,
                around(
                        CREATE_SECRET,
                        GET_SECRET,
                        ADD_VERSION,
                        ADD_VERSION,
                        ADD_VERSION,
                        SET_ACCOUNT,
                        SET_ACCOUNT,
                        SET_ACCOUNT),
                trial -> {
                    KeyRing.File file = choice.apply(trial.keys());
                    return api -> api.put(
                            trial.path() + "/service-account" + query + "&accountEmail=" + file.accountEmail(),
                            file.content().toByteArray());
                });
    }

    static Request adopt(Dice dice) {
        String query = "?alreadyBound=" + dice.chance(75);
        boolean named = dice.chance(60);
        return new Request(
                "PUT service-account" + query + ", adopting" + (named ? " the bound account's key" : ""),
                Kind.IMPORT,
                around(GET_SECRET, SET_ACCOUNT, ADD_VERSION),
                trial -> {
                    String bound = trial.atGoogle().accountSet();
                    String account = named && bound != null ? "&accountEmail=" + bound : "";
                    return api -> api.put(trial.path() + "/service-account" + query + account, new byte[0]);
                });
    }

    private static Request rotate(Dice dice) {
        String body = Api.json("immediate", dice.chance(50));
        return new Request(
                "POST service-account/keys " + body,
                Kind.KEYED,
                around(
                        LIST_KEYS,
                        LIST_KEYS,
                        INSERT_KEY,
                        INSERT_KEY,
                        ADD_VERSION,
                        ADD_VERSION,
                        DELETE_KEY,
                        DELETE_KEY,
                        DELETE_KEY),
                trial -> api -> api.post(trial.path() + "/service-account/keys", body));
    }

    private static Request offboard(Dice dice) {
        boolean force = dice.chance(25);
        return new Request(
                force ? "DELETE ?force=true" : "DELETE",
                force ? Kind.FORCE : Kind.OFFBOARD,
                force ? around() : around(UNENROLL, UNENROLL, UNENROLL, UNENROLL),
                trial -> api -> api.delete(trial.path() + "?force=" + force));
    }

    private static Request checkHealth(Dice dice) {
        return new Request(
                "POST health-check",
                Kind.OTHER,
                around(ADD_VERSION),
                trial -> api -> api.post(trial.path() + "/health-check"));
    }

    static Request claim() {
        return new Request(
                "PUT the enterprise", Kind.OTHER, List.of(GET_ENTERPRISE), trial -> api -> api.put(trial.path()));
    }

    private static Request lesser(Dice dice) {
        return switch (dice.between(0, 6)) {
            case 0, 1 ->
                new Request(
                        "PUT account",
                        Kind.OTHER,
                        around(SET_ACCOUNT, SET_ACCOUNT, SET_ACCOUNT),
                        trial -> api -> api.put(trial.path() + "/account"));
            case 2, 3 -> claim();
            case 4 ->
                new Request(
                        "POST access-token",
                        Kind.OTHER,
                        PROVING,
                        trial -> api -> api.post(trial.path() + "/access-token"));
            case 5 -> new Request("POST /oauth/token", Kind.OTHER, PROVING, trial -> api -> exchangeToken(trial, api));
            default -> {
                String path = dice.oneOf(
                        "%s/service-account/keys",
                        "%s/events", "/events?pageSize=1", "/enterprises?needsAttention=true&pageSize=1");
                yield new Request(
                        "GET " + path.formatted(""),
                        Kind.OTHER,
                        List.of(LIST_KEYS, TOKEN),
                        trial -> api -> api.get(path.formatted(trial.path())));
            }
        };
    }

    private static Response exchangeToken(Trial trial, Api api) {
        String form = "grant_type=urn:ietf:params:oauth:grant-type:token-exchange"
                + "&subject_token_type=urn:ietf:params:oauth:token-type:jwt"
                + "&audience=enterprises/" + trial.id() + "&subject_token=" + trial.callerToken();
        return api.as(null).send("POST", "/oauth/token", "application/x-www-form-urlencoded", form.getBytes(UTF_8));
    }

    /** These calls, and those with which any work proves a key and clears versions away. */
    private static List<Method> around(Method... own) {
        return Stream.of(List.of(own), List.of(own), PROVING, SWEEPING)
                .flatMap(List::stream)
                .toList();
    }
}

package dev.emm.onboarding.explorer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Method;
import dev.emm.onboarding.sandbox.google.secretmanager.StoredVersion;
import dev.emm.onboarding.testing.Holdings;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/** What admins and operators do without telling the service. */
final class Outsiders {

    static final Step ADMIN_UNENROLLS = new Step("the admin unenrols", trial -> {
        trial.google().playEmm().unenroll(trial.id());
        trial.note(Trial.Mark.ADMIN_UNENROLLED);
    });

    private static final Step REBINDS = new Step("another system sets a new account", trial -> {
        trial.keys().rebindElsewhere();
        trial.note(Trial.Mark.REBOUND_ELSEWHERE);
    });

    private static final Step FILLS_ACCOUNT = new Step("the bound account is filled with keys", trial -> {
        String bound = trial.atGoogle().accountSet();
        var accounts = trial.google().accounts();
        int room = bound == null
                ? 0
                : SimulatedAccounts.MAX_KEYS - accounts.liveKeys(bound).size();
        for (int added = 0; added < room; added++) {
            trial.keys().addKey(bound);
        }
    });

    /** The first half of undoing {@code force}. */
    static final Step ENABLES = new Step("an operator enables the newest disabled version", trial -> {
        var secrets = trial.google().secretManager();
        secrets.versionsOf(trial.id()).stream()
                .filter(version -> version.isKept() && !version.isEnabled())
                .max(Comparator.comparingInt(StoredVersion::number))
                .ifPresent(version -> {
                    secrets.enable(version.name());
                    trial.note(Trial.Mark.VERSION_ENABLED);
                });
    });

    static final Step STORES_KEY = new Step("an operator stores a new key of the bound account", trial -> {
        String bound = trial.atGoogle().accountSet();
        var secrets = trial.google().secretManager();
        secrets.secretOf(trial.id()).filter(any -> bound != null).ifPresent(secret -> {
            secrets.addVersion(secret.getName(), trial.keys().addSlowKey(bound).bytes());
            trial.note(Trial.Mark.KEYS_EDITED);
        });
    });

    /** No service survives the deletion of the key that a rotation has chosen to keep, so none may have begun. */
    private static final Step DELETES_KEY = new Step("an operator deletes the older of two stored keys", trial -> {
        Holdings truth = trial.truth();
        List<String> stored = truth.versionsWithBoundKey().stream()
                .filter(StoredVersion::isEnabled)
                .map(version -> truth.keyIn(version).orElseThrow().id())
                .distinct()
                .toList();
        if (stored.size() > 1
                && trial.exchanges().stream()
                        .noneMatch(it -> it.request().calls().contains(Method.INSERT_KEY))) {
            trial.google().accounts().deleteKey(trial.atGoogle().accountSet(), stored.get(0));
            trial.note(Trial.Mark.KEYS_EDITED);
        }
    });

    /** The manual's way to erase a customer's keys. */
    static final Step ERASES = new Step("an operator deletes the secret and its copy", trial -> {
        trial.google().mirror().deleteSecretOf(trial.id());
        deleteSecret(trial);
    });

    private static final Step DELETES_SECRET = new Step("an operator deletes the secret", Outsiders::deleteSecret);

    private static final Step DELETES_COPY = new Step(
            "an operator deletes the secret's copy",
            trial -> trial.google().mirror().deleteSecretOf(trial.id()));

    private Outsiders() {}

    static Step draw(Dice dice) {
        return dice.oneOf(
                ADMIN_UNENROLLS,
                ADMIN_UNENROLLS,
                ADMIN_UNENROLLS,
                REBINDS,
                FILLS_ACCOUNT,
                ENABLES,
                STORES_KEY,
                STORES_KEY,
                DELETES_KEY,
                DELETES_KEY);
    }

    /** A secret is lost, and may be made again by hand, with version numbers that start over. */
    static Step drawLoss(Dice dice) {
        return dice.oneOf(
                DELETES_SECRET,
                DELETES_SECRET,
                DELETES_COPY,
                ERASES,
                remakesSecret("a placeholder", trial -> "placeholder".getBytes(UTF_8)),
                remakesSecret(
                        "its first key",
                        trial -> trial.keys().firstStored().content().toByteArray()),
                remakesSecret(
                        "a key of the bound account",
                        trial -> trial.keys().ofBoundAccount().content().toByteArray()));
    }

    private static Step remakesSecret(String what, Function<Trial, byte[]> content) {
        return new Step("an operator makes the secret again, with " + what, trial -> {
            trial.customer().remakeSecretWith(content.apply(trial));
            trial.note(Trial.Mark.ERASED);
        });
    }

    private static void deleteSecret(Trial trial) {
        trial.google().secretManager().deleteSecretOf(trial.id());
        trial.note(Trial.Mark.ERASED);
    }
}

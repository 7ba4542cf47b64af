package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.cli.client.EnterpriseApi;
import dev.emm.onboarding.cli.client.Retry.Attempt;
import dev.emm.onboarding.cli.client.ServiceReply;
import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The steps that an entry takes, each as one attempt. An import starts by checking the stored key, so a key that arrived
 * is not written again, whether its answer was lost or an earlier run sent it.
 */
final class EntryImporter {

    private final EnterpriseApi api;
    private final StoredKeyCheck storedKey;

    EntryImporter(EnterpriseApi api) {
        this.api = api;
        this.storedKey = new StoredKeyCheck(api);
    }

    Attempt<EntryResult> validation(FleetEntry entry) {
        return () -> {
            ServiceReply reply = api.validateKey(
                    entry.id(), entry.accountEmail(), entry.key().read());
            return reply.isSuccess() ? EntryResult.of(EntryStatus.VALID) : EntryResult.refused(reply);
        };
    }

    Attempt<EntryResult> importOf(FleetEntry entry) {
        var sent = new AtomicBoolean();
        return () -> {
            Optional<EntryResult> stored = storedKey.check(
                    entry.id(), api.read(entry.id()), sent.get() ? EntryStatus.IMPORTED : EntryStatus.ALREADY_IN);
            if (stored.isPresent()) {
                return stored.get();
            }
            sent.set(true);
            return send(entry);
        };
    }

    /** An import that fails after its 202 leaves the enterprise as it was, so the key is checked when the work ends. */
    Attempt<EntryResult> endOfWork(String id) {
        return () -> {
            ServiceReply known = api.readAfterWork(id);
            return known.isWorking() && known.text("/work/goal").equals("KEY_IMPORTED")
                    ? EntryResult.pending(known.cause())
                    : storedKey.check(id, known, EntryStatus.IMPORTED).orElseGet(() -> EntryResult.refused(known));
        };
    }

    /** @param status what the entry counts as once its key is in the mirror */
    Attempt<EntryResult> copyInMirror(String id, EntryStatus status) {
        return () -> {
            ServiceReply known = api.read(id);
            return known.isBoundWithKey() ? EntryResult.stored(status, known) : EntryResult.refused(known);
        };
    }

    private EntryResult send(FleetEntry entry) throws InterruptedException {
        ServiceReply reply =
                api.importKey(entry.id(), entry.accountEmail(), entry.key().read());
        if (reply.status() == 202) {
            return EntryResult.of(EntryStatus.ACCEPTED);
        }
        return reply.isBoundWithKey() ? EntryResult.stored(EntryStatus.IMPORTED, reply) : EntryResult.refused(reply);
    }
}

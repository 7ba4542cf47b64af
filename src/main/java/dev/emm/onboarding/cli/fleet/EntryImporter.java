package dev.emm.onboarding.cli.fleet;

import dev.emm.onboarding.cli.fleet.EntryResult.EntryStatus;
import dev.emm.onboarding.cli.fleet.FleetEntry.NoKeyException;
import dev.emm.onboarding.cli.fleet.Patience.Tried;
import dev.emm.onboarding.cli.fleet.StoredKeyCheck.KeyFinding;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The steps that an entry takes, each as one try. An import starts by checking the stored key, so a key that arrived is
 * not written again, whether its answer was lost or an earlier run sent it.
 */
final class EntryImporter {

    private final ServiceClient service;
    private final StoredKeyCheck storedKey;
    private final boolean needsMirror;

    EntryImporter(ServiceClient service, boolean needsMirror) {
        this.service = service;
        this.storedKey = new StoredKeyCheck(service);
        this.needsMirror = needsMirror;
    }

    Patience.Attempt validation(FleetEntry entry) {
        return () -> {
            ServiceReply reply = service.validateKey(entry, entry.key().read());
            return reply.isSuccess() ? Tried.finallyAs(EntryResult.of(EntryStatus.VALID)) : refusal(reply);
        };
    }

    Patience.Attempt importOf(FleetEntry entry) {
        var sent = new AtomicBoolean();
        return () -> {
            KeyFinding stored = storedKey.of(entry.id(), service.read(entry.id()));
            return switch (stored.verdict()) {
                case SERVES -> in(sent.get() ? EntryStatus.IMPORTED : EntryStatus.ALREADY_IN, stored.reply());
                case UNKNOWN -> refusal(stored.reply());
                case DOES_NOT_SERVE -> {
                    sent.set(true);
                    yield send(entry);
                }
            };
        };
    }

    /** An import that fails after its 202 leaves the enterprise as it was, so the end of the work proves nothing. */
    Patience.Attempt endOfWork(String id) {
        return () -> {
            ServiceReply known = service.readAfterWork(id);
            if (known.isImporting()) {
                return new Tried(EntryResult.failed(known.cause()), true, Optional.empty());
            }
            KeyFinding stored = storedKey.of(id, known);
            return switch (stored.verdict()) {
                case SERVES -> in(EntryStatus.IMPORTED, stored.reply());
                case UNKNOWN -> refusal(stored.reply());
                case DOES_NOT_SERVE -> refusal(known);
            };
        };
    }

    boolean mustWaitForMirror(EntryResult result) {
        return needsMirror && result.awaitsMirror();
    }

    /** @param kind what the entry counts as once its key is in the mirror */
    Patience.Attempt copyInMirror(String id, EntryStatus kind) {
        return () -> {
            ServiceReply known = service.read(id);
            if (!known.isBoundWithKey()) {
                return refusal(known);
            }
            return known.mirrored().orElse(false)
                    ? Tried.finallyAs(EntryResult.of(kind))
                    : new Tried(
                            EntryResult.failed("The key is stored, but is not in the mirror yet. Keep your copy."),
                            true,
                            Optional.empty());
        };
    }

    private Tried send(FleetEntry entry) throws NoKeyException, InterruptedException {
        ServiceReply reply = service.importKey(entry, entry.key().read());
        if (reply.status() == 202) {
            return Tried.finallyAs(EntryResult.of(EntryStatus.ACCEPTED));
        }
        return reply.isBoundWithKey() ? in(EntryStatus.IMPORTED, reply) : refusal(reply);
    }

    private Tried in(EntryStatus kind, ServiceReply enterprise) {
        if (needsMirror && enterprise.mirrored().isEmpty()) {
            throw new FleetException(
                    "The service has no mirror. Set emm.secrets.mirror-project, or leave out --await-mirror.");
        }
        return Tried.finallyAs(EntryResult.of(kind, enterprise));
    }

    private static Tried refusal(ServiceReply reply) {
        String advice =
                reply.text("/field").equals("accountEmail") ? " A table gives it in the column \"account email\"." : "";
        return new Tried(EntryResult.failed(reply.cause() + advice), reply.mayPass(), reply.retryAfter());
    }
}

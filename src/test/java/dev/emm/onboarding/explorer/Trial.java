package dev.emm.onboarding.explorer;

import dev.emm.onboarding.recovery.Settlement;
import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedEnterprise;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.testing.Allowance;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Backup;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Holdings;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Promises;
import dev.emm.onboarding.testing.Recover;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Retention;
import dev.emm.onboarding.testing.StoredRecord;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.springframework.core.NestedExceptionUtils;

/** One run of a history, on an enterprise of its own. Its steps run on one thread, and its requests beside them. */
final class Trial {

    /** Something that happened behind the service's back. */
    enum Mark {
        ADMIN_UNENROLLED,
        REBOUND_ELSEWHERE,
        VERSION_ENABLED,
        KEYS_EDITED,
        ERASED,
        INCIDENT,
        RESTORED
    }

    private static final int REQUEST_WAIT_SECONDS = 1;
    private static final int WORK_WAIT_SECONDS = 4;

    private final Stage stage;
    private final History history;
    private final String id;
    private final KeyRing keys;
    private final Transcript transcript = new Transcript();
    private final List<Exchange> exchanges = new ArrayList<>();
    private final Map<Exchange, Exchange> replays = new LinkedHashMap<>();
    private final Map<Mark, Instant> marks = new TreeMap<>();
    private final List<CompletableFuture<Settlement>> recoveries = new ArrayList<>();
    private final Set<String> breaches = new TreeSet<>();
    private Backup backup;

    Trial(Stage stage, History history) {
        this.stage = stage;
        this.history = history;
        this.id = history.opening().create(stage.google(), api(), World.newDomain());
        this.backup = Backup.none(stage.world(), id);
        this.keys = new KeyRing(
                google(), id, history.seed() % 3 == 0 ? IssuedKey.Type.PKCS12 : IssuedKey.Type.GOOGLE_CREDENTIALS);
    }

    Finding run() {
        var verdict = new Verdict(this);
        try {
            history.numbers().forEach(this::take);
            transcript.add(() -> "All faults end.");
            Troubles.end(this);
            awaitReplies();
            awaitRecoveries();
            breaches.addAll(verdict.reach());
        } catch (RuntimeException e) {
            Troubles.end(this);
            breaches.add("the history broke off: " + NestedExceptionUtils.getMostSpecificCause(e));
        }
        int faults =
                (int) calls().stream().filter(call -> call.fault().isPresent()).count();
        String text = breaches.isEmpty() ? "" : transcript.print(google(), id);
        // Otherwise the replicas would go on checking a bad key, at the expense of later histories.
        if (record().filter(it -> it.isUnhealthy() || it.checksFail() || it.isRunning())
                .isPresent()) {
            Backup.none(stage.world(), id).restore();
        }
        return new Finding(history, breaches, verdict.ending(), exchanges.size(), faults, text);
    }

    void open() {
        history.opening().arrange(this);
        transcript.add(() -> "   " + history.opening() + ", with " + keys.type().wireName() + " keys");
    }

    void send(Request request, int replica) {
        Api caller = stage.replica(replica).waiting(REQUEST_WAIT_SECONDS);
        Api api = request.kind() == Request.Kind.KEYED ? caller.keyed(id + "/" + exchanges.size()) : caller;
        Function<Api, Response> sending = request.prepare().apply(this);
        if (request.kind() == Request.Kind.FORCE) {
            google().custody().expectForce(id);
        }
        start(request, () -> sending.apply(api));
    }

    /** Repeats the oldest request that has an {@code Idempotency-Key}. */
    void replay() {
        exchanges.stream()
                .filter(exchange -> exchange.is(Request.Kind.KEYED))
                .findFirst()
                .ifPresent(first -> replays.put(start(first.request(), first.sending()), first));
    }

    void awaitReplies() {
        exchanges.forEach(Exchange::status);
        if (isForceUndone()) {
            google().custody().endForce(id);
        }
    }

    /** For a few seconds at most, since a lasting fault keeps work running. */
    void awaitWork() {
        awaitReplies();
        if (!exchanges.isEmpty() && exchanges.get(exchanges.size() - 1).status() == 202) {
            report("now", api().waiting(WORK_WAIT_SECONDS).get(path()));
        }
    }

    /** No fault, incident or lag lasts for a retention. The reaper's look before may have met any of them. */
    void passRetention() {
        Troubles.end(this);
        outwaitLags();
        retention().move(Retention.WHOLE);
    }

    /** Whether it has had to wait. */
    boolean outwaitLags() {
        Duration longest =
                Collections.max(Troubles.LAGS.stream().map(truth()::trait).toList());
        Stage.pause(longest);
        return !longest.isZero();
    }

    /** Whether the reaper has it on its list. */
    boolean awaitsReaper() {
        return !stage.database()
                .query("SELECT FROM reaper_queue WHERE enterprise_id = ?", id)
                .isEmpty();
    }

    Retention retention() {
        return Retention.of(stage.database(), id);
    }

    Optional<StoredRecord> record() {
        return StoredRecord.find(stage.database(), id);
    }

    /** The checker, with the allowances that the history has earned so far. */
    Promises promises() {
        return new Promises(google(), stage.database(), Stage.QUIET).allowing(new Circumstances(this).allowances());
    }

    /** The last request, if it was accepted after all others were answered, and no restore has followed. */
    Optional<Exchange> lastAcceptedAlone() {
        return exchanges.stream()
                .reduce((earlier, later) -> later)
                .filter(last -> last.status() == 202 && !replays.containsKey(last))
                .filter(last ->
                        when(Mark.RESTORED).filter(last.sentAt()::isBefore).isEmpty())
                .filter(last -> exchanges.stream()
                        .allMatch(it -> it.equals(last) || it.answeredAt().isBefore(last.sentAt())));
    }

    void backUp() {
        backup = Backup.of(stage.world(), id);
    }

    /** The replicas start on the old rows as they are. */
    void restore() {
        stopReplicas();
        backup.restore();
    }

    /** Follows the manual. The replicas are at work on the old rows while {@code recover} runs. */
    void restoreAndRecover() {
        stopReplicas();
        Troubles.end(this);
        outwaitLags();
        Instant began = Instant.now();
        if (reportRecovery(backup.restoreAndRecover()).ending() != Settlement.Ending.NEEDS_A_PERSON) {
            record().filter(record -> !hasWorkGoneOnSince(began, record))
                    .ifPresent(record -> breaches.addAll(promises().afterRecovery(record)));
        }
    }

    /** The command leaves running work alone, and cannot know how that will end. These two events are its own. */
    private static boolean hasWorkGoneOnSince(Instant time, StoredRecord record) {
        return record.events().stream()
                .anyMatch(event -> event.at().isAfter(time) && !event.type().matches("KEY_IMPORTED|LATEST_RESTORED"));
    }

    /** Nothing is lost, and {@code recover} runs all the same, among the faults and the requests. */
    void startRecovery() {
        recoveries.add(stage.meanwhile(() -> reportRecovery(Recover.one(stage.world(), id))));
    }

    private Settlement reportRecovery(Settlement settlement) {
        transcript.add(() -> "   recover: " + settlement);
        return settlement;
    }

    private void awaitRecoveries() {
        recoveries.forEach(CompletableFuture::join);
    }

    /** They serve other histories meanwhile, so taking the rows away for a quiet period stands for stopping them. */
    private void stopReplicas() {
        awaitReplies();
        awaitRecoveries();
        record().ifPresent(record -> breaches.addAll(promises().inHistory(record)));
        Backup.none(stage.world(), id).restore();
        Instant stopped = Instant.now();
        Patiently.until(() -> {
            Instant last =
                    calls().stream().map(RecordedCall::arrivedAt).reduce(stopped, (a, b) -> a.isAfter(b) ? a : b);
            Duration left = Duration.between(Instant.now(), last.plus(Stage.QUIET));
            Stage.pause(left);
            return left.isNegative();
        });
        note(Mark.RESTORED);
        // The backup may hold a forced offboarding that is half done.
        if (new Circumstances(this).applies(Allowance.FORCE)) {
            google().custody().expectForce(id);
        }
    }

    void note(Mark mark) {
        marks.put(mark, Instant.now());
    }

    /** When it last happened. */
    Optional<Instant> when(Mark mark) {
        return Optional.ofNullable(marks.get(mark));
    }

    boolean saw(Mark mark) {
        return marks.containsKey(mark);
    }

    Response report(String what, Response response) {
        transcript.add(() -> "   " + what + ": " + Transcript.describe(response));
        return response;
    }

    List<Exchange> exchanges() {
        return exchanges;
    }

    /** Each repeat, and the request that it repeated. */
    Map<Exchange, Exchange> replays() {
        return replays;
    }

    String id() {
        return id;
    }

    String path() {
        return "/enterprises/" + id;
    }

    Api api() {
        return stage.replica((int) (history.seed() & 1));
    }

    String callerToken() {
        return stage.callerToken();
    }

    KeyRing keys() {
        return keys;
    }

    SimulatedGoogle google() {
        return stage.google();
    }

    Customer customer() {
        return stage.world().customer(id);
    }

    Holdings truth() {
        return new Holdings(google(), id);
    }

    boolean hasMirror() {
        return history.hasMirror();
    }

    SimulatedEnterprise atGoogle() {
        return google().playEmm().enterprise(id);
    }

    List<RecordedCall> calls() {
        return google().calls().of(id);
    }

    /** Whether an import has succeeded since the last {@code force}, and no restore can have brought that back. */
    private boolean isForceUndone() {
        Instant lastForce = exchanges.stream()
                .filter(exchange -> exchange.is(Request.Kind.FORCE))
                .map(Exchange::answeredAt)
                .max(Comparator.naturalOrder())
                .orElse(Instant.MAX);
        return !saw(Mark.RESTORED)
                && exchanges.stream()
                        .anyMatch(it -> it.is(Request.Kind.IMPORT)
                                && it.status() == 201
                                && it.sentAt().isAfter(lastForce));
    }

    private void take(int number) {
        Step step = history.steps().get(number);
        transcript.add(() -> "%s. %s".formatted(number, step.text()));
        try {
            step.action().accept(this);
        } catch (Refusal refusal) {
            transcript.add(() -> "   not possible: " + refusal.text);
        }
    }

    private Exchange start(Request request, Supplier<Response> sending) {
        String name = "reply to " + request.text().split("[?{,]", 2)[0].strip();
        var exchange = new Exchange(
                request,
                Instant.now(),
                sending,
                stage.meanwhile(() -> new Exchange.Reply(report(name, sending.get()), Instant.now())));
        exchanges.add(exchange);
        return exchange;
    }
}

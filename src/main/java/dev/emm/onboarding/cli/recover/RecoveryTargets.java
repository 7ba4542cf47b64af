package dev.emm.onboarding.cli.recover;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.cli.table.EnterpriseTable;
import dev.emm.onboarding.cli.table.TableRow;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.ownership.UnrecordedSecrets.UnrecordedPage;
import dev.emm.onboarding.recovery.RecoveryTarget;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;

/**
 * Gives each enterprise once, whether the database, a project's secrets or the operator's file has named it. Records
 * are read as they are needed, so memory holds only the ids from the file and those whose key is not on record. It blocks.
 */
final class RecoveryTargets {

    /** For each id that is held here, whether the main project lists its secret. Plain strings take the least memory. */
    private final Map<String, Boolean> listed = new HashMap<>();

    private final Map<String, String> accounts = new HashMap<>();
    private final RecoveryReport report;
    private boolean hasFile;
    private boolean complete = true;

    RecoveryTargets(RecoveryReport report) {
        this.report = report;
    }

    void addFile(EnterpriseTable table) throws IOException {
        hasFile = true;
        table.warning().ifPresent(report::gap);
        try (Stream<TableRow> rows = table.rows()) {
            rows.forEach(this::add);
        }
    }

    /** Add the file first: it makes up for a list that is denied. */
    void addSecrets(Flux<UnrecordedPage> pages, String project, boolean isMain) {
        long ofOtherPrefixes = 0;
        try {
            for (UnrecordedPage page : pages.toIterable(1)) {
                page.secrets()
                        .forEach(secret -> listed.merge(secret.enterprise().value(), isMain, Boolean::logicalOr));
                ofOtherPrefixes += page.ofOtherPrefixes();
            }
        } catch (ProblemException e) {
            if (!GrpcCalls.isDenial(e)) {
                throw e;
            }
            reportDeniedList(project);
        }
        if (ofOtherPrefixes > 0 && isMain) {
            report.note("Secrets that have another prefix, and are left out: %s.".formatted(ofOtherPrefixes)
                    + " If this deployment had that prefix earlier, run this with it in --emm.secrets.prefix too.");
        }
    }

    /** False if a project could not be listed, and no file has named its enterprises. */
    boolean isComplete() {
        return complete;
    }

    long count(Flux<EnterpriseId> recorded) {
        return listed.size()
                + requireNonNull(recorded.filter(id -> !listed.containsKey(id.value()))
                        .count()
                        .block());
    }

    /** The ids that are held here come first, because customers with no record get no tokens until their turn. */
    Flux<RecoveryTarget> with(Flux<EnterpriseId> recorded) {
        return Flux.fromIterable(listed.keySet())
                .map(id -> new RecoveryTarget(new EnterpriseId(id), accounts.get(id), listed.getOrDefault(id, false)))
                .concatWith(recorded.filter(id -> !listed.containsKey(id.value()))
                        .map(id -> new RecoveryTarget(id, null, false)));
    }

    private void add(TableRow row) {
        if (row.flaw() != null) {
            report.gap("--ids, %s: %s".formatted(row, row.flaw()));
            return;
        }
        listed.put(row.id(), false);
        if (row.accountEmail() != null) {
            accounts.putIfAbsent(row.id(), row.accountEmail());
        }
    }

    private void reportDeniedList(String project) {
        String text = "The secrets of %s cannot be listed: that needs the permission secretmanager.secrets.list."
                        .formatted(project)
                + " Enterprises that the database does not know are found only if --ids names them.";
        if (hasFile) {
            report.note(text);
        } else {
            complete = false;
            report.gap(text + " This run does not claim the prefix.");
        }
    }
}

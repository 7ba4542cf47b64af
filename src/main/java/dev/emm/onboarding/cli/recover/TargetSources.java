package dev.emm.onboarding.cli.recover;

import static java.util.Objects.requireNonNull;

import dev.emm.onboarding.cli.table.EnterpriseTable;
import dev.emm.onboarding.cli.table.TableRow;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.secretmanager.GrpcCalls;
import dev.emm.onboarding.core.google.secretmanager.SecretManagerClient;
import dev.emm.onboarding.core.problem.ProblemException;
import dev.emm.onboarding.recovery.RecoveryRepository;
import dev.emm.onboarding.recovery.RecoveryTarget;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Finds enterprises in the database, in the lists of both projects' secrets, and in the operator's file. It blocks. */
final class TargetSources {

    private final LeadSpool spool;
    private final RecoveryReport report;

    TargetSources(LeadSpool spool, RecoveryReport report) {
        this.spool = spool;
        this.report = report;
    }

    void addFile(EnterpriseTable table) throws IOException {
        table.warning().ifPresent(report::gap);
        try (Stream<TableRow> rows = table.rows()) {
            rows.forEach(row -> {
                if (row.flaw() == null) {
                    spool.add(new RecoveryTarget(new EnterpriseId(row.id()), row.accountEmail(), false));
                } else {
                    report.gap("--ids, %s: %s".formatted(row, row.flaw()));
                }
            });
        }
    }

    void addRecords(RecoveryRepository repository) {
        for (List<EnterpriseId> page : repository.recorded().toIterable(1)) {
            page.forEach(id -> spool.add(new RecoveryTarget(id, null, false)));
        }
    }

    /**
     * @param isMain whether this is the project whose labels matter
     * @param hasFile whether the operator has named the enterprises, so that the list is not missed
     */
    void addSecrets(SecretManagerClient secrets, String project, String prefix, boolean isMain, boolean hasFile) {
        long otherPrefix = 0;
        String token = "";
        try {
            do {
                SecretManagerClient.SecretPage page = requireNonNull(secrets.listSecrets(token)
                        .flatMap(Outcome::orError)
                        .retryWhen(FleetRecovery.patiently())
                        .block());
                for (String secretId :
                        page.secrets().stream().map(it -> it.id()).toList()) {
                    String id = secretId.startsWith(prefix) ? secretId.substring(prefix.length()) : "";
                    if (EnterpriseId.isValid(id)) {
                        spool.add(new RecoveryTarget(new EnterpriseId(id), null, isMain));
                    } else {
                        otherPrefix++;
                    }
                }
                token = page.nextToken();
            } while (!token.isEmpty());
        } catch (ProblemException e) {
            if (!GrpcCalls.isDenial(e)) {
                throw e;
            }
            String text = "The secrets of %s cannot be listed: that needs the permission secretmanager.secrets.list."
                            .formatted(project)
                    + " Enterprises that the database does not know are found only if --ids names them.";
            Consumer<String> tell = hasFile ? report::note : report::gap;
            tell.accept(text);
        }
        if (otherPrefix > 0 && isMain) {
            report.note("%s of the service's secrets have another prefix than %s.".formatted(otherPrefix, prefix)
                    + " If their records are lost, run this again with that prefix in --emm.secrets.prefix.");
        }
    }
}

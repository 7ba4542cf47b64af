package dev.emm.onboarding.cli.check;

import dev.emm.onboarding.startup.DryStart;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Unmatched;

/** Prints one line for each part of a deployment, and exits with 0 only if all of them work. */
@Command(
        name = "check",
        description = {
            "Tries the settings, the database, the issuer, Google, the webhooks and the claim, and changes nothing.",
            "It reads the same settings as the service."
        })
public final class CheckCommand implements Callable<Integer> {

    @Unmatched
    List<String> settings = new ArrayList<>();

    @Override
    public Integer call() {
        List<CheckResult> results =
                DeploymentCheck.run(settings, DryStart.NO_LOG, result -> System.out.println(result.line()));
        return results.stream().allMatch(CheckResult::passed) ? ExitCode.OK : ExitCode.SOFTWARE;
    }
}

package dev.emm.onboarding;

import dev.emm.onboarding.cli.check.CheckCommand;
import dev.emm.onboarding.cli.fleet.ImportFleetCommand;
import dev.emm.onboarding.cli.recover.RecoverCommand;
import dev.emm.onboarding.cli.trial.TrialCommand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** What the jar does besides serving. Each command decides for itself whether it needs Spring. */
@Command(
        name = "emm-onboarding",
        description = "With no command, serves the API. Settings may be given as --name=value.",
        synopsisSubcommandLabel = "[COMMAND]",
        subcommands = {CheckCommand.class, ImportFleetCommand.class, RecoverCommand.class, TrialCommand.class})
final class Commands {

    private static final Set<String> HELP = Set.of("-h", "--help");

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Shows this help.")
    boolean help;

    private Commands() {}

    /** Any word that is not a setting counts, so that a misspelt command does not start a server. */
    static boolean areNamedIn(String... args) {
        return Arrays.stream(args).anyMatch(arg -> isWord(arg) || HELP.contains(arg));
    }

    /** Runs the command, which may stand after settings, and returns its exit status. */
    static int execute(String... args) {
        var commands = new CommandLine(new Commands()).setExpandAtFiles(false);
        var line = new ArrayList<>(List.of(args));
        line.stream().filter(Commands::isWord).findFirst().ifPresent(command -> {
            line.remove(command);
            line.add(0, command);
        });
        return commands.execute(line.toArray(String[]::new));
    }

    private static boolean isWord(String arg) {
        return !arg.isBlank() && !arg.startsWith("-");
    }
}

package dev.emm.onboarding.load;

import com.sun.management.OperatingSystemMXBean;
import dev.emm.onboarding.testing.Postgres;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A run's results in Markdown: one table, what it ran on, and whatever went wrong. */
public final class Report {

    private static final int FAILURES_SHOWN = 40;

    private final List<String> table = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private final List<String> failures = new ArrayList<>();

    public Report(String... columns) {
        row((Object[]) columns);
        table.add("|" + " --- |".repeat(columns.length));
    }

    /** Adds a row, and gives its text. */
    public synchronized String row(Object... cells) {
        String row = Stream.of(cells).map(String::valueOf).collect(Collectors.joining(" | ", "| ", " |"));
        table.add(row);
        return row;
    }

    public synchronized void note(String note) {
        notes.add("- " + note);
    }

    public void noteMachine(ProductionJar jar, Postgres database) throws IOException {
        var system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        note(String.format(
                Locale.ROOT,
                "Hardware: %s cores of %s and %.0f GB under %s, shared by all processes.",
                system.getAvailableProcessors(),
                processor(),
                system.getTotalMemorySize() / Math.pow(2, 30),
                system.getName()));
        note("Service: the production jar on " + jar + ".");
        note("PostgreSQL %s with fsync %s. Google is simulated."
                .formatted(database.value("SHOW server_version"), database.value("SHOW fsync")));
    }

    public synchronized void fail(List<String> reasons) {
        failures.addAll(reasons);
    }

    /** Prints the report and writes it into the folder. Gives whether nothing failed. */
    public boolean publish(Path folder) throws IOException {
        String text = String.join("\n", table) + "\n\n" + String.join("\n", notes) + "\n";
        if (!failures.isEmpty()) {
            Files.write(folder.resolve("failures.txt"), failures);
            text += failures.stream()
                    .limit(FAILURES_SHOWN)
                    .collect(Collectors.joining(
                            "\n- ", "\n**" + failures.size() + " failures**, all in failures.txt:\n\n- ", "\n"));
        }
        Files.writeString(folder.resolve("results.md"), text);
        System.out.println("\n" + text + "\nResults and logs are in " + folder);
        return failures.isEmpty();
    }

    private static String processor() throws IOException {
        Path info = Path.of("/proc/cpuinfo");
        return (Files.exists(info) ? Files.readAllLines(info) : List.<String>of())
                .stream()
                        .filter(line -> line.startsWith("model name"))
                        .map(line -> line.substring(line.indexOf(':') + 1).strip())
                        .findFirst()
                        .orElse(System.getProperty("os.arch"));
    }
}

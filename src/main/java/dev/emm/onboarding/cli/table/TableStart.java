package dev.emm.onboarding.cli.table;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import dev.emm.onboarding.cli.table.Columns.Heading;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;

/**
 * Where a table's rows begin, and how they may be laid out. It is found line by line, because a title need not be valid
 * CSV.
 *
 * @param linesAbove the title and the header
 * @param layouts the likeliest first
 */
record TableStart(int linesAbove, List<Layout> layouts) {

    private static final int LAST_LINE_FOR_HEADER = 100;
    private static final int ENOUGH_OF_A_LINE = 100_000;
    // One that is echoed lists the columns too.
    private static final Pattern STATEMENT =
            Pattern.compile("(?i)(?:^|[>#] )\\s*+(?:select|\\\\?copy|insert into|create table) ");
    private static final Pattern START_OF_KEY = Pattern.compile("[{]|-----BEGIN");

    static TableStart of(Path file, boolean needsKeys) throws IOException {
        List<String> head = head(file);
        boolean mayHaveUnknownHeader = false;
        for (int i = 0; i < head.size(); i++) {
            String line = head.get(i);
            if (JsonLayout.startsWith(line)) {
                return new TableStart(i, List.of(new JsonLayout()));
            }
            if (isData(line, needsKeys)) {
                refuseOtherFormats(file, head.subList(0, i + 1));
                if (mayHaveUnknownHeader) {
                    throw noHeader(file, needsKeys);
                }
                return new TableStart(i, withoutHeader(line).orElseThrow(() -> noHeader(file, needsKeys)));
            }
            if (STATEMENT.matcher(line).find()) {
                continue;
            }
            Optional<List<Layout>> layouts = withHeader(file, head, i, needsKeys);
            if (layouts.isPresent()) {
                return new TableStart(i + 1, layouts.get());
            }
            mayHaveUnknownHeader |=
                    !Surroundings.isOfAClient(line) && formats(line).anyMatch(format -> filledCells(line, format) > 1);
        }
        refuseOtherFormats(file, head);
        if (needsKeys || mayHaveUnknownHeader) {
            throw head.stream().allMatch(String::isBlank) ? EnterpriseTable.empty(file) : noHeader(file, needsKeys);
        }
        return new TableStart(0, List.of(new AlignedLayout(List.of(), null)));
    }

    private static List<String> head(Path file) throws IOException {
        List<String> lines = new ArrayList<>();
        try (var text = new TableText(file)) {
            String line = "";
            while (lines.size() < LAST_LINE_FOR_HEADER
                    && line.length() < ENOUGH_OF_A_LINE / 2
                    && (line = text.readLine(ENOUGH_OF_A_LINE)) != null) {
                lines.add(line);
                text.startRow();
            }
        }
        return lines;
    }

    /** Such a line is never passed over as a title. */
    private static boolean isData(String line, boolean needsKeys) {
        boolean hasKey = !CellShapes.holdsNoKey(line);
        if (hasKey && line.replace(" ", "").length() >= CellShapes.SHORTEST_KEY) {
            return true;
        }
        return !Surroundings.isOfAClient(line)
                && withoutHeader(line).isPresent()
                && (!needsKeys
                        || hasKey
                        || CellShapes.namesKeyFile(line)
                        || START_OF_KEY.matcher(line).find());
    }

    private static Optional<List<Layout>> withHeader(Path file, List<String> head, int index, boolean needsKeys) {
        String line = head.get(index);
        if (CellShapes.namesEnterprise(line)) {
            return Optional.empty();
        }
        Predicate<@Nullable Columns> suffices = header -> {
            if (header == null
                    || !header.has(Heading.ID)
                    || (needsKeys && !header.has(Heading.KEY) && !header.has(Heading.KEY_FILE))) {
                return false;
            }
            header.repeated().ifPresent(name -> {
                throw new TableException(
                        file, index, "has two columns named %s, on line %s.".formatted(name, index + 1));
            });
            return true;
        };
        return AlignedLayout.of(line, index + 1 < head.size() ? head.get(index + 1) : "")
                .filter(aligned -> suffices.test(aligned.header()))
                .map(List::<Layout>of)
                .or(() -> formats(line)
                        .map(format -> new DelimitedLayout(format, Columns.named(DelimitedLayout.split(line, format))))
                        .filter(delimited -> suffices.test(delimited.header()))
                        .findFirst()
                        .map(DelimitedLayout::dialects));
    }

    /** The delimiter is what stands beside the id. */
    private static Optional<List<Layout>> withoutHeader(String line) {
        return formats(line)
                .filter(format -> line.contains(format.getDelimiterString()))
                .filter(format -> Splitter.on(format.getDelimiterString())
                        .splitToStream(line)
                        .anyMatch(CellShapes::isGoogleId))
                .findFirst()
                .map(format -> new DelimitedLayout(format, null).dialects())
                .or(() -> Optional.of(List.<Layout>of(new AlignedLayout(List.of(), null)))
                        .filter(spaced -> CellShapes.isGoogleId(line.strip().split(" ", 2)[0])));
    }

    /** Those that split the line into the most cells come first. */
    private static Stream<CSVFormat> formats(String line) {
        return DelimitedLayout.DELIMITERS
                .chars()
                .mapToObj(delimiter -> (char) delimiter)
                .sorted(Comparator.comparing(
                        delimiter -> -CharMatcher.is(delimiter).countIn(line)))
                .map(delimiter -> DelimitedLayout.format(delimiter, line));
    }

    private static long filledCells(String line, CSVFormat format) {
        return DelimitedLayout.split(line, format).stream()
                .filter(cell -> cell.chars().anyMatch(Character::isLetter))
                .count();
    }

    private static void refuseOtherFormats(Path file, List<String> lines) {
        OtherFormat.complaintAbout(String.join("\n", lines)).ifPresent(complaint -> {
            throw new TableException(file, 1, complaint);
        });
    }

    static TableException noHeader(Path file, boolean needsKeys) {
        return new TableException(
                file,
                1,
                "has no header row that names the columns: \"id\" or \"enterprise id\", %sand optionally \"account email\". %s"
                        .formatted(needsKeys ? "\"key\" or \"key file\", " : "", TableException.HOW_TO_EXPORT));
    }
}

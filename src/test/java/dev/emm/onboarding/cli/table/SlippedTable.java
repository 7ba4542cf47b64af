package dev.emm.onboarding.cli.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.json.JsonMapper;

/** A table of keys whose cells have been moved between columns and lines, as exports and spreadsheets do it. */
public final class SlippedTable {

    /** Nine bytes of base64. Shorter pieces do occur by chance. */
    private static final int PIECE = 12;

    /** An enterprise, with its key as PEM and as the JSON file that holds that. */
    public record HeldKey(String id, String account, String pem, String json) {

        List<String> forms() {
            byte[] file = json.getBytes(UTF_8);
            return List.of(
                    json,
                    json.replace("\n", ""),
                    pem,
                    Base64.getEncoder().encodeToString(file),
                    Base64.getMimeEncoder(76, new byte[] {'\n'}).encodeToString(file),
                    Base64.getUrlEncoder().withoutPadding().encodeToString(file),
                    HexFormat.of().formatHex(file));
        }
    }

    private final List<HeldKey> fleet;
    private final Set<String> pieces = new HashSet<>();

    public SlippedTable(List<HeldKey> fleet) {
        this.fleet = fleet;
        fleet.stream()
                .flatMap(key -> key.forms().stream().skip(2))
                .forEach(form -> pieces.addAll(piecesOf(form.replaceAll("-----[A-Z ]+-----|\n", ""))));
    }

    /** The pieces of any key that stand in this text, also if it is encoded for a URL. */
    public Set<String> piecesIn(String text) {
        Set<String> found = piecesOf(text.replace("%2B", "+").replace("%2F", "/"));
        found.retainAll(pieces);
        return found;
    }

    public String write(long seed) {
        var random = new Random(seed);
        List<String> header = List.of("id", "key", "account email", "key file");
        List<List<String>> rows = new ArrayList<>();
        for (HeldKey key : fleet) {
            rows.add(new ArrayList<>(List.of(key.id(), any(key.forms(), random), key.account(), "")));
        }
        for (int slips = 1 + random.nextInt(4); slips > 0; slips--) {
            slip(rows, random);
        }
        if (random.nextInt(5) == 0) {
            return rows.stream().map(row -> asJson(header, row)).collect(joining("\n"));
        }
        if (random.nextInt(5) > 0) {
            rows.add(0, header);
        }
        String delimiter = any(List.of(",", ";", "\t", "|"), random);
        boolean quoted = random.nextInt(3) > 0;
        return rows.stream()
                .map(row -> row.stream()
                        .map(cell -> quoted ? '"' + cell.replace("\"", "\"\"") + '"' : cell)
                        .collect(joining(delimiter)))
                .collect(joining("\n"));
    }

    private void slip(List<List<String>> rows, Random random) {
        List<String> row = any(rows, random);
        List<String> other = any(rows, random);
        int from = random.nextInt(row.size());
        int to = random.nextInt(other.size());
        String key = any(any(fleet, random).forms(), random);
        int start = random.nextInt(key.length() - 100);
        switch (random.nextInt(7)) {
            case 0 -> rows.forEach(each -> Collections.swap(each, from, to));
            case 1 -> row.set(from, other.set(to, row.get(from)));
            case 2 -> Collections.rotate(row, 1 + random.nextInt(3));
            case 3 -> row.set(from, any(key.lines().toList(), random));
            case 4 -> row.set(from, key.substring(start, start + 16 + random.nextInt(84)));
            case 5 -> row.set(from, other.get(to) + row.get(from));
            default ->
                key.lines().forEach(line -> {
                    List<String> spilt = new ArrayList<>(List.of("", "", "", ""));
                    spilt.set(from, line);
                    rows.add(spilt);
                });
        }
    }

    private static String asJson(List<String> names, List<String> row) {
        var object = JsonMapper.shared().createObjectNode();
        IntStream.range(0, names.size()).forEach(i -> object.put(names.get(i), row.get(i)));
        return object.toString();
    }

    private static <T> T any(List<T> choices, Random random) {
        return choices.get(random.nextInt(choices.size()));
    }

    private static Set<String> piecesOf(String text) {
        return IntStream.rangeClosed(0, text.length() - PIECE)
                .mapToObj(start -> text.substring(start, start + PIECE))
                .collect(Collectors.toCollection(HashSet::new));
    }
}

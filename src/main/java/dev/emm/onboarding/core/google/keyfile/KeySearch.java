package dev.emm.onboarding.core.google.keyfile;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Unwraps an input in every way that applies, breadth first. Limits on depth and size bound the cost of any input. */
final class KeySearch {

    // One wrapper can take two steps: its escapes, and its surroundings.
    private static final int MAX_DEPTH = 12;
    private static final int MAX_BYTES = 4 << 20;

    private static final List<Function<Layer, Stream<Layer>>> TEXT_WRAPPERS =
            List.of(JsonEnvelope::unwrap, Pem::unwrap, BinaryText::unwrap, Escapes::unwrap);

    private final Set<Layer> seen = new HashSet<>();
    private final List<FoundKey> found = new ArrayList<>();
    private final Set<Flaw> flaws = EnumSet.noneOf(Flaw.class);
    private int bytesLeft = MAX_BYTES;

    private KeySearch() {}

    /** The input's one key, or a problem that says why there is none. */
    static FoundKey in(Layer input) {
        var search = new KeySearch();
        search.seen.add(input);
        List<Layer> level = List.of(input);
        for (int depth = 0; depth <= MAX_DEPTH && !level.isEmpty(); depth++) {
            List<Layer> next = new ArrayList<>();
            level.forEach(layer -> next.addAll(search.open(layer)));
            level = next;
        }
        if (!level.isEmpty()) {
            search.flaws.add(Flaw.TOO_DEEP);
        }
        return search.result(input);
    }

    /** Records the layer's key if it is a key file, and otherwise returns the new layers inside it. */
    private List<Layer> open(Layer layer) {
        if (holdsKeys(() -> JsonKeyFormat.read(layer).stream().toList()) || bytesLeft <= 0) {
            return List.of();
        }
        return unwrap(layer.with(AccountDetails.foundIn(layer.content())))
                .filter(inner -> !inner.content().equals(layer.content()) && seen.add(inner))
                .takeWhile(this::fitsBudget)
                .toList();
    }

    private Stream<Layer> unwrap(Layer layer) {
        List<Layer> parts = Multipart.parts(layer);
        if (!parts.isEmpty()) {
            return parts.stream();
        }
        if (layer.isText()) {
            return TEXT_WRAPPERS.stream().flatMap(wrapper -> wrapper.apply(layer));
        }
        boolean isKey = holdsKeys(() -> Pkcs12Format.read(layer))
                || holdsKeys(() -> RsaKeys.read(layer).stream().toList());
        return isKey ? Stream.empty() : BinaryWrappers.unwrap(layer);
    }

    private boolean holdsKeys(Supplier<List<FoundKey>> format) {
        try {
            return found.addAll(format.get());
        } catch (FlawedKeyException e) {
            flaws.add(e.flaw());
            return false;
        }
    }

    private boolean fitsBudget(Layer layer) {
        bytesLeft -= Math.max(layer.content().length(), BinaryText.SHORTEST_KEY);
        if (bytesLeft <= 0) {
            flaws.add(Flaw.TOO_DEEP);
        }
        return bytesLeft > 0;
    }

    private FoundKey result(Layer input) {
        long keys =
                found.stream().map(each -> each.key().getModulus()).distinct().count();
        if (keys == 1) {
            return Collections.max(found, FoundKey.BY_COMPLETENESS);
        }
        throw (keys == 0 ? likeliestFlaw() : Flaw.SEVERAL_KEYS).toProblem(input).toException();
    }

    private Flaw likeliestFlaw() {
        return Arrays.stream(Flaw.values())
                .filter(flaw -> flaws.contains(flaw) || seen.stream().anyMatch(flaw::showsIn))
                .findFirst()
                .orElse(Flaw.NO_KEY);
    }
}

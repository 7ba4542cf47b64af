package dev.emm.onboarding.soak;

import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Response;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.Predicate;

/** The caller: it repeats a request, at one replica and then the other, until it is accepted and never after. */
final class Console {

    private static final int MOST_TRIES = 600;
    private static final Duration BETWEEN_TRIES = Duration.ofMillis(300);

    private final Map<String, Integer> answers = new ConcurrentHashMap<>();
    private final Replicas replicas;
    private final Instant deadline;

    Console(Replicas replicas, Instant deadline) {
        this.replicas = replicas;
        this.deadline = deadline;
    }

    static boolean isSuccess(Response answer) {
        return answer.status() / 100 == 2;
    }

    Response insist(Function<Api, Response> request, Predicate<Response> accepted) {
        return insist(1, request, accepted);
    }

    /** Each try is so many copies at once, at different replicas. One accepted copy is enough. */
    Response insist(int copies, Function<Api, Response> request, Predicate<Response> accepted) {
        int first = ThreadLocalRandom.current().nextInt(Replicas.COUNT);
        List<Response> last = List.of();
        for (int tries = 0; tries < MOST_TRIES && Instant.now().isBefore(deadline); tries++) {
            int place = first + tries;
            List<Optional<Response>> sent = copies == 1
                    ? List.of(send(place, request))
                    : Patiently.together(copies, copy -> send(place + copy, request));
            last = sent.stream().flatMap(Optional::stream).toList();
            for (Response answer : last) {
                if (!accepted.test(answer) && !isRetryable(answer)) {
                    throw new IllegalStateException("unexpected answer: " + answer);
                }
            }
            Optional<Response> acceptance = last.stream().filter(accepted).findFirst();
            if (acceptance.isPresent()) {
                return acceptance.get();
            }
            Tool.pause(BETWEEN_TRIES);
        }
        throw new IllegalStateException("out of tries or time; the last answers were " + last);
    }

    /** How often each status came. */
    Map<String, Integer> answers() {
        return new TreeMap<>(answers);
    }

    private Optional<Response> send(int place, Function<Api, Response> request) {
        try {
            Response answer = request.apply(replicas.api(place));
            answers.merge(Integer.toString(answer.status()), 1, Integer::sum);
            return Optional.of(answer);
        } catch (UncheckedIOException noAnswer) {
            answers.merge("none", 1, Integer::sum);
            return Optional.empty();
        }
    }

    // An import's key is rejected when the token endpoint happens to deny that its account exists.
    private static boolean isRetryable(Response answer) {
        return isSuccess(answer)
                || String.valueOf(answer.at("/type"))
                        .matches(".*:(unavailable|outcome-unknown|key-not-ready|work-in-progress|key-rejected)");
    }
}

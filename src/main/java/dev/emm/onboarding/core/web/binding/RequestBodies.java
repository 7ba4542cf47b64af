package dev.emm.onboarding.core.web.binding;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import java.util.Map;
import org.springframework.core.ResolvableType;
import org.springframework.core.codec.ByteArrayDecoder;
import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ReactiveHttpInputMessage;
import org.springframework.http.codec.FormHttpMessageReader;
import org.springframework.util.MultiValueMap;
import reactor.core.publisher.Mono;

/** Reads a request's body within the limits of size and time. */
public final class RequestBodies {

    private static final int MAX_BYTES = 64 * 1024;
    private static final Duration TIMEOUT = Duration.ofSeconds(20);

    private static final Problem TOO_LARGE = ProblemType.TOO_LARGE.because("The body must not exceed 64 KiB.");
    private static final Problem INCOMPLETE = ProblemType.INVALID_REQUEST.because("The body did not arrive whole.");
    private static final Problem COMPRESSED =
            ProblemType.UNSUPPORTED_MEDIA_TYPE.because("Send the body as it is, with no Content-Encoding.");

    private static final Problem BROKEN_FORM =
            ProblemType.INVALID_REQUEST.because("The form has a broken percent escape, or an unknown charset.");
    private static final ByteArrayDecoder BYTES = new ByteArrayDecoder();
    private static final FormHttpMessageReader FORMS = new FormHttpMessageReader();

    static {
        BYTES.setMaxInMemorySize(MAX_BYTES);
        FORMS.setMaxInMemorySize(MAX_BYTES);
    }

    private RequestBodies() {}

    public static Mono<MultiValueMap<String, String>> form(ReactiveHttpInputMessage request) {
        return withinLimits(request, Mono.defer(() -> FORMS.readMono(ResolvableType.NONE, request, Map.of())))
                .onErrorResume(IllegalArgumentException.class, error -> BROKEN_FORM.toError())
                .defaultIfEmpty(MultiValueMap.fromSingleValue(Map.of()));
    }

    static Mono<byte[]> bytes(ReactiveHttpInputMessage request) {
        return withinLimits(request, BYTES.decodeToMono(request.getBody(), ResolvableType.NONE, null, null))
                .defaultIfEmpty(new byte[0])
                // An empty body means "use the defaults", so a body that was lost with its connection is an error.
                .filter(body -> body.length >= request.getHeaders().getContentLength())
                .switchIfEmpty(INCOMPLETE.toError());
    }

    private static <T> Mono<T> withinLimits(ReactiveHttpInputMessage request, Mono<T> body) {
        HttpHeaders headers = request.getHeaders();
        if (headers.getContentLength() > MAX_BYTES) {
            return TOO_LARGE.toError();
        }
        if (!headers.getOrEmpty(HttpHeaders.CONTENT_ENCODING).stream().allMatch("identity"::equalsIgnoreCase)) {
            return COMPRESSED.toError();
        }
        return body.timeout(TIMEOUT)
                .onErrorResume(
                        error -> !(error instanceof IllegalArgumentException),
                        error -> (error instanceof DataBufferLimitException ? TOO_LARGE : INCOMPLETE).toError());
    }
}

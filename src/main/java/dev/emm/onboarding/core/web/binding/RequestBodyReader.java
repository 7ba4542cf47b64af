package dev.emm.onboarding.core.web.binding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import dev.emm.onboarding.core.text.Encodings;
import java.nio.charset.Charset;
import java.time.Duration;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpRequest;
import reactor.core.publisher.Mono;

/** Reads a request's body, within the limits of size and time. */
public final class RequestBodyReader {

    public static final Problem NOT_JSON = ProblemType.UNSUPPORTED_MEDIA_TYPE.because(
            "Send the body with Content-Type: application/json, in a charset that exists.");

    private static final int MAX_BYTES = 64 * 1024;
    private static final Duration TIMEOUT = Duration.ofSeconds(20);
    private static final MediaType ANY_JSON = new MediaType("application", "*+json");

    private static final Problem TOO_LARGE = ProblemType.TOO_LARGE.because("The body must not exceed 64 KiB.");
    private static final Problem INCOMPLETE = ProblemType.INVALID_REQUEST.because("The body did not arrive whole.");
    private static final Problem COMPRESSED =
            ProblemType.UNSUPPORTED_MEDIA_TYPE.because("Send the body as it is, with no Content-Encoding.");

    private RequestBodyReader() {}

    static Mono<byte[]> bytes(ServerHttpRequest request) {
        HttpHeaders headers = request.getHeaders();
        long declared = headers.getContentLength();
        if (declared > MAX_BYTES) {
            return TOO_LARGE.toError();
        }
        if (!headers.getOrEmpty(HttpHeaders.CONTENT_ENCODING).stream().allMatch("identity"::equalsIgnoreCase)) {
            return COMPRESSED.toError();
        }
        return DataBufferUtils.join(request.getBody(), MAX_BYTES)
                .map(RequestBodyReader::drain)
                .defaultIfEmpty(new byte[0])
                .timeout(TIMEOUT)
                .onErrorResume(error -> (error instanceof DataBufferLimitException ? TOO_LARGE : INCOMPLETE).toError())
                // A body that was lost with its connection must not pass for none, which means "use the defaults".
                .filter(body -> body.length >= declared)
                .switchIfEmpty(INCOMPLETE.toError());
    }

    /** The body as text, decoded as its byte-order mark or its charset says. */
    static Mono<String> json(ServerHttpRequest request) {
        return bytes(request).map(body -> body.length == 0 ? "" : decode(body, charsetOfJson(request.getHeaders())));
    }

    private static String decode(byte[] body, Charset charset) {
        return Encodings.decode(body, charset)
                .orElseThrow(() -> ProblemType.INVALID_REQUEST
                        .because("The body is not valid %s. Send UTF-8, or name the charset in Content-Type."
                                .formatted(charset))
                        .toException());
    }

    private static Charset charsetOfJson(HttpHeaders headers) {
        try {
            MediaType type = requireNonNullElse(headers.getContentType(), MediaType.APPLICATION_JSON);
            if (MediaType.APPLICATION_JSON.includes(type) || ANY_JSON.includes(type)) {
                return requireNonNullElse(type.getCharset(), UTF_8);
            }
            throw NOT_JSON.toException();
        } catch (InvalidMediaTypeException e) {
            throw NOT_JSON.toException();
        }
    }

    private static byte[] drain(DataBuffer buffer) {
        byte[] bytes = new byte[buffer.readableByteCount()];
        buffer.read(bytes);
        DataBufferUtils.release(buffer);
        return bytes;
    }
}

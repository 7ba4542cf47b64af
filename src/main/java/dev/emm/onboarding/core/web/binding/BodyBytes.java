package dev.emm.onboarding.core.web.binding;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import java.time.Duration;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ReactiveHttpInputMessage;
import reactor.core.publisher.Mono;

/** Collects a request's body, within the limits of size and time. */
public final class BodyBytes {

    private static final int MAX_BYTES = 64 * 1024;
    private static final Duration TIMEOUT = Duration.ofSeconds(20);

    private static final Problem TOO_LARGE = ProblemType.TOO_LARGE.because("The body must not exceed 64 KiB.");
    private static final Problem INCOMPLETE = ProblemType.INVALID_REQUEST.because("The body did not arrive whole.");
    private static final Problem COMPRESSED =
            ProblemType.UNSUPPORTED_MEDIA_TYPE.because("Send the body as it is, with no Content-Encoding.");

    private BodyBytes() {}

    public static Mono<byte[]> of(ReactiveHttpInputMessage request) {
        HttpHeaders headers = request.getHeaders();
        long declared = headers.getContentLength();
        if (declared > MAX_BYTES) {
            return TOO_LARGE.toError();
        }
        if (!headers.getOrEmpty(HttpHeaders.CONTENT_ENCODING).stream().allMatch("identity"::equalsIgnoreCase)) {
            return COMPRESSED.toError();
        }
        return DataBufferUtils.join(request.getBody(), MAX_BYTES)
                .map(BodyBytes::drain)
                .defaultIfEmpty(new byte[0])
                .timeout(TIMEOUT)
                .onErrorResume(error -> (error instanceof DataBufferLimitException ? TOO_LARGE : INCOMPLETE).toError())
                // A body that was lost with its connection must not pass for none, which means "use the defaults".
                .filter(body -> body.length >= declared)
                .switchIfEmpty(INCOMPLETE.toError());
    }

    private static byte[] drain(DataBuffer buffer) {
        byte[] bytes = new byte[buffer.readableByteCount()];
        buffer.read(bytes);
        DataBufferUtils.release(buffer);
        return bytes;
    }
}

package dev.emm.onboarding.core.web.binding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.emm.onboarding.core.problem.Problem;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.http.MediaType;
import org.springframework.http.ReactiveHttpInputMessage;
import org.springframework.http.codec.HttpMessageReader;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.UnsupportedMediaTypeStatusException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Reads a {@code @RequestBody}: a record from JSON, or a {@code byte[]} from a body of any type. No body is an empty
 * object. It replaces Spring's JSON decoder, which cannot tell a lost body from none, has no time limit, and quotes the
 * body in its errors.
 */
class RequestBodyReader implements HttpMessageReader<Object> {

    private static final MediaType ANY_JSON = new MediaType("application", "*+json");

    @Override
    public List<MediaType> getReadableMediaTypes() {
        return List.of(MediaType.ALL);
    }

    @Override
    public boolean canRead(ResolvableType type, @Nullable MediaType mediaType) {
        return type.toClass().isRecord() || type.toClass() == byte[].class;
    }

    /** Refuses a query that the handler does not take. If {@code ?bind=false} were ignored, the account would be bound. */
    @Override
    public Mono<Object> readMono(
            ResolvableType parameter,
            ResolvableType type,
            ServerHttpRequest request,
            ServerHttpResponse response,
            Map<String, Object> hints) {
        Optional<String> name = request.getQueryParams().keySet().stream().findFirst();
        if (name.isPresent() && !takesQuery(parameter)) {
            return Problem.invalid(
                            StrictBinder.quotable(name.get()), "is in the query, but this route takes a JSON body.")
                    .toError();
        }
        return readMono(type, request, hints);
    }

    @Override
    public Mono<Object> readMono(ResolvableType type, ReactiveHttpInputMessage request, Map<String, Object> hints) {
        return RequestBodies.bytes(request)
                .map(body -> type.toClass() == byte[].class
                        ? body
                        : StrictBinder.fromJson(body, charsetOfJson(body, request), type.toClass()));
    }

    @Override
    public Flux<Object> read(ResolvableType type, ReactiveHttpInputMessage request, Map<String, Object> hints) {
        return readMono(type, request, hints).flux();
    }

    private static boolean takesQuery(ResolvableType parameter) {
        return parameter.getSource() instanceof MethodParameter body
                && Stream.of(body.getExecutable().getParameters())
                        .anyMatch(other -> other.isAnnotationPresent(RequestQuery.class));
    }

    /** An empty body may have any type, since curl labels it as a form. */
    private static Charset charsetOfJson(byte[] body, ReactiveHttpInputMessage request) {
        MediaType type = requireNonNullElse(request.getHeaders().getContentType(), MediaType.APPLICATION_JSON);
        if (body.length > 0 && !MediaType.APPLICATION_JSON.includes(type) && !ANY_JSON.includes(type)) {
            throw new UnsupportedMediaTypeStatusException("The body is not JSON");
        }
        return requireNonNullElse(type.getCharset(), UTF_8);
    }
}

package dev.emm.onboarding.core.web.binding;

import org.springframework.http.HttpHeaders;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/**
 * Lets every body reach the {@link RequestBodyReader}. Spring refuses a {@code @RequestBody} unread if its type is a
 * form or cannot be parsed. But curl labels both a key file and an empty body as a form, and we accept those. Only
 * OAuth's routes take real forms.
 */
@Component
class ContentTypeFilter implements WebFilter {

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (isReadable(exchange.getRequest().getHeaders())
                || exchange.getRequest()
                        .getPath()
                        .pathWithinApplication()
                        .value()
                        .startsWith("/oauth/")) {
            return chain.filter(exchange);
        }
        return chain.filter(exchange.mutate()
                .request(request -> request.header(HttpHeaders.CONTENT_TYPE, MediaType.APPLICATION_OCTET_STREAM_VALUE))
                .build());
    }

    private static boolean isReadable(HttpHeaders headers) {
        try {
            return !MediaType.APPLICATION_FORM_URLENCODED.isCompatibleWith(headers.getContentType());
        } catch (InvalidMediaTypeException e) {
            return false;
        }
    }
}

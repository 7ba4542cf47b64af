package dev.emm.onboarding.core.google;

import dev.emm.onboarding.core.http.RequestNotSentException;
import dev.emm.onboarding.core.http.WebClientFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.netty.http.client.HttpClient;

/** The HTTP connections to Google, and what a broken one says about its request. */
@Component
public class GoogleHttpClient {

    private final WebClient client;

    GoogleHttpClient(GoogleSettings settings, WebClientFactory clients) {
        this.client = clients.create("google", settings.timeout(), 2 * UpstreamFactory.MAX_CONCURRENT_CALLS);
        // The event loops and the resolver, which all clients share, read files when they start.
        HttpClient.create().warmup().block();
    }

    public WebClient client() {
        return client;
    }

    /** Judges a call that ended in an error. Only a failure to connect shows that the request never left. */
    public static <T> Outcome<T> broken(String method, Throwable error) {
        String kind =
                NestedExceptionUtils.getMostSpecificCause(error).getClass().getSimpleName();
        return RequestNotSentException.isCauseOf(error)
                ? Outcome.NotDone.because("Google cannot be reached for %s (%s).".formatted(method, kind))
                : Outcome.Unknown.because("Google's reply to %s was lost or unreadable (%s).".formatted(method, kind));
    }
}

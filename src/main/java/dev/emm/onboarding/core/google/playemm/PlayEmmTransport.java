package dev.emm.onboarding.core.google.playemm;

import dev.emm.onboarding.core.google.GoogleHttpClient;
import dev.emm.onboarding.core.google.GoogleSettings;
import dev.emm.onboarding.core.google.HttpReply;
import dev.emm.onboarding.core.google.IdempotentRetry;
import dev.emm.onboarding.core.google.Outcome;
import dev.emm.onboarding.core.google.Upstream;
import dev.emm.onboarding.core.google.UpstreamFactory;
import dev.emm.onboarding.core.google.oauth.AccessToken;
import dev.emm.onboarding.core.google.oauth.MasterAccount;
import dev.emm.onboarding.core.problem.ProblemException;
import java.net.URI;
import java.util.Objects;
import java.util.function.Function;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

/** Sends requests, as the EMM or as an enterprise, and repeats only those that its caller calls safe. */
@Component
class PlayEmmTransport {

    private static final int CALLS_PER_MINUTE = 60_000;

    private final IdempotentRetry repeat = new IdempotentRetry("play-emm", Outcome.Unknown.class::isInstance);
    private final WebClient client;
    private final String baseUrl;
    private final Upstream upstream;
    private final MasterAccount master;

    PlayEmmTransport(GoogleSettings settings, GoogleHttpClient http, UpstreamFactory upstreams, MasterAccount master) {
        this.client = http.client();
        this.baseUrl = baseUrl(settings.apiUrl());
        this.upstream = upstreams.named("play-emm", CALLS_PER_MINUTE);
        this.master = master;
    }

    Mono<Void> awaitToken() {
        return master.token().then();
    }

    /** Sends the request once, as the EMM. A reader that fails makes the outcome unknown. */
    <T> Mono<Outcome<T>> once(PlayEmmRequest request, Function<JsonNode, Mono<T>> reader) {
        return asMaster(token -> guarded(request, exchange(Principal.EMM, token, request, reader)));
    }

    /** Sends the request once, as an enterprise. */
    <T> Mono<Outcome<T>> once(AccessToken token, PlayEmmRequest request, Function<JsonNode, Mono<T>> reader) {
        return guarded(request, exchange(Principal.ENTERPRISE, token, request, reader));
    }

    /** Sends a request that is safe to repeat, as the EMM. */
    <T> Mono<Outcome<T>> safely(PlayEmmRequest request, Function<JsonNode, Mono<T>> reader) {
        return asMaster(token -> guarded(request, repeat.of(exchange(Principal.EMM, token, request, reader))));
    }

    /** Sends a request that is safe to repeat, as an enterprise. */
    <T> Mono<Outcome<T>> safely(AccessToken token, PlayEmmRequest request, Function<JsonNode, Mono<T>> reader) {
        return guarded(request, repeat.of(exchange(Principal.ENTERPRISE, token, request, reader)));
    }

    private <T> Mono<Outcome<T>> guarded(PlayEmmRequest request, Mono<Outcome<T>> exchange) {
        return upstream.call(request.name(), request.subject(), exchange);
    }

    private <T> Mono<Outcome<T>> asMaster(Function<AccessToken, Mono<Outcome<T>>> call) {
        return master.token()
                .flatMap(token -> call.apply(token).doOnNext(outcome -> discardIfUnauthorised(token, outcome)))
                .onErrorResume(
                        ProblemException.class,
                        noToken -> Mono.just(new Outcome.NotDone<>(noToken.problem(), noToken.retryAfter())));
    }

    private void discardIfUnauthorised(AccessToken token, Outcome<?> outcome) {
        if (outcome instanceof Outcome.NotDone<?> notDone
                && Objects.equals(notDone.problem().members().get("googleStatus"), 401)) {
            master.discard(token);
        }
    }

    private <T> Mono<Outcome<T>> exchange(
            Principal principal, AccessToken token, PlayEmmRequest request, Function<JsonNode, Mono<T>> reader) {
        return Mono.defer(() -> request.send(client, baseUrl, token))
                .map(reply -> judge(request, principal, reply))
                .flatMap(outcome -> read(outcome, reader))
                .onErrorResume(error -> Mono.just(GoogleHttpClient.broken(request.name(), error)));
    }

    /** An enterprise's account has a project and a quota of its own. And a conflict is always about one enterprise. */
    private static Outcome<JsonNode> judge(PlayEmmRequest request, Principal principal, HttpReply reply) {
        Outcome<JsonNode> outcome = ReplyClassifier.judge(request.name(), principal, reply);
        boolean itsOwn = principal == Principal.ENTERPRISE || reply.status() == HttpStatus.CONFLICT.value();
        return itsOwn && outcome instanceof Outcome.NotDone<JsonNode> notDone ? notDone.confinedToSubject() : outcome;
    }

    private static <T> Mono<Outcome<T>> read(Outcome<JsonNode> outcome, Function<JsonNode, Mono<T>> reader) {
        return outcome.fold(
                json -> reader.apply(json).single().map(Outcome.Done::new), failed -> Mono.just(failed.retyped()));
    }

    /** The setting may be the API's whole base, or only its host. */
    private static String baseUrl(URI setting) {
        String url = StringUtils.trimTrailingCharacter(setting.toString(), '/');
        return setting.getPath().length() > 1 ? url + "/" : url + "/androidenterprise/v1/";
    }
}

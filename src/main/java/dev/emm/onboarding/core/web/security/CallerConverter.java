package dev.emm.onboarding.core.web.security;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.convert.converter.Converter;
import org.springframework.security.authentication.AbstractAuthenticationToken;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.SimpleGrantedAuthority;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import reactor.core.publisher.Mono;

/** Turns a verified token into a caller, with the permissions of its scopes and of its subject. */
final class CallerConverter implements Converter<Jwt, Mono<AbstractAuthenticationToken>> {

    private static final Pattern SUBJECT = Pattern.compile("\\P{Cntrl}{1,255}");

    private final AccessSettings access;

    CallerConverter(AccessSettings access) {
        this.access = access;
    }

    @Override
    public Mono<AbstractAuthenticationToken> convert(Jwt jwt) {
        String subject = jwt.getSubject();
        if (subject == null || !SUBJECT.matcher(subject).matches() || jwt.getExpiresAt() == null) {
            return Mono.error(new InvalidBearerTokenException("The token needs a subject and an expiry."));
        }
        Set<String> scopes = scopes(jwt);
        List<GrantedAuthority> permissions = Stream.of(Permission.values())
                .filter(it ->
                        scopes.contains(it.scope()) || access.holdersOf(it).contains(subject))
                .<GrantedAuthority>map(it -> new SimpleGrantedAuthority(it.name()))
                .toList();
        return Mono.just(new JwtAuthenticationToken(jwt, permissions, subject));
    }

    private static Set<String> scopes(Jwt jwt) {
        return Stream.of("scope", "scp")
                .flatMap(claim -> Stream.ofNullable(jwt.getClaims().get(claim)))
                .flatMap(value -> value instanceof Collection<?> list ? list.stream() : Stream.of(value))
                .flatMap(value -> Stream.of(String.valueOf(value).split(" ", -1)))
                .collect(Collectors.toSet());
    }
}

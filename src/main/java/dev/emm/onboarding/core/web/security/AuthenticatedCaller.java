package dev.emm.onboarding.core.web.security;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.security.authentication.AbstractAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.jwt.Jwt;

/** The subject of a verified token, with the scopes that its claims and the settings give it. It holds no token. */
public final class AuthenticatedCaller extends AbstractAuthenticationToken {

    private final String subject;
    private final Set<String> scopes;

    private AuthenticatedCaller(String subject, Set<String> scopes) {
        super(AuthorityUtils.createAuthorityList(scopes));
        this.subject = subject;
        this.scopes = scopes;
        setAuthenticated(true);
    }

    static AuthenticatedCaller of(Jwt jwt, AccessSettings access) {
        String subject = requireNonNull(jwt.getSubject());
        Stream<String> claimed = access.claims().stream()
                .flatMap(path -> valuesAt(path, jwt.getClaims()))
                .flatMap(AuthenticatedCaller::words)
                .filter(word -> word.startsWith(Permission.SCOPE_PREFIX));
        Stream<String> listed = Stream.of(Permission.values())
                .filter(permission -> access.holdersOf(permission).contains(subject))
                .map(Permission::scope);
        return new AuthenticatedCaller(subject, Stream.concat(claimed, listed).collect(Collectors.toUnmodifiableSet()));
    }

    boolean holds(Permission permission) {
        return scopes.contains(permission.scope());
    }

    public boolean mayHaveAllTokens() {
        return holds(Permission.TOKEN);
    }

    /** Whether the caller has the token permission for the whole fleet, or the scope for this one enterprise. */
    public boolean mayHaveTokensOf(String enterpriseId) {
        return mayHaveAllTokens() || scopes.contains(Permission.TOKEN.scope() + ":" + enterpriseId);
    }

    @Override
    public String getPrincipal() {
        return subject;
    }

    @Override
    public @Nullable Object getCredentials() {
        return null;
    }

    /** A name may itself hold dots, as {@code https://example.com/roles} does, so each name is tried as a prefix. */
    private static Stream<Object> valuesAt(String path, Map<?, ?> object) {
        Stream<Object> nested = object.entrySet().stream()
                .flatMap(member -> member.getValue() instanceof Map<?, ?> inner
                                && path.startsWith(member.getKey() + ".")
                        ? valuesAt(path.substring(member.getKey().toString().length() + 1), inner)
                        : Stream.empty());
        return Stream.concat(Stream.ofNullable(object.get(path)), nested);
    }

    private static Stream<String> words(Object value) {
        Stream<?> items = value instanceof Collection<?> list ? list.stream() : Stream.of(value);
        return items.flatMap(item -> item instanceof String text ? Stream.of(text.split(" ", -1)) : Stream.empty());
    }
}

package dev.emm.onboarding.sandbox;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtDecoders;
import org.springframework.security.oauth2.jwt.JwtValidationException;

class LocalIssuerIT {

    @Test
    void aResourceServerFindsItsKeysByDiscovery() {
        try (LocalIssuer issuer = LocalIssuer.start()) {
            JwtDecoder decoder = JwtDecoders.fromIssuerLocation(issuer.url());
            String expired =
                    issuer.token("console", List.of(), claims -> claims.expirationTime(Date.from(Instant.EPOCH)));

            Jwt jwt = decoder.decode(issuer.token("console", "enterprises.read", "enterprises.write"));

            assertThat(jwt.getSubject()).isEqualTo("console");
            assertThat(jwt.getClaimAsString("scope")).isEqualTo("enterprises.read enterprises.write");
            assertThatExceptionOfType(JwtValidationException.class).isThrownBy(() -> decoder.decode(expired));
        }
    }
}

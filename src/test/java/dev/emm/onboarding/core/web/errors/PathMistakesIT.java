package dev.emm.onboarding.core.web.errors;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.World;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PathMistakesIT {

    private final World world = World.shared();

    @ParameterizedTest
    @CsvSource({
        "POST, /enterprises/, trailing slash",
        "POST, /enterprises%2F, trailing slash",
        "GET, /enterprises/LC1/, trailing slash",
        "GET, /enterprises/LC1%2f, trailing slash",
        "GET, /events//?pageSize=1, trailing slash",
        "GET, /enterprises/enterprises/LC1, prefix enterprises/",
        "GET, /enterprises/enterprises%2FLC1, prefix enterprises/",
        "GET, /enterprises/enterprises%252FLC1, prefix enterprises/",
        "POST, /enterprises/enterprises%2FLC1/service-account, prefix enterprises/",
        "GET, /enterprises//enterprises/LC1, prefix enterprises/",
        "GET, /enterprise, See /docs",
        "GET, /, See /docs"
    })
    void aSlipInAPathIsNamed(String method, String path, String slip) {
        world.api().send(method, path, null, null).isProblem(404, "not-found").saying(slip);
    }

    @Test
    void aCallerWithTheMeantRoutesPermissionIsNotSentToLookForAnother() {
        Api consumer = world.api().as(world.issuer().token("consumer", "enterprises.token"));

        consumer.post("/enterprises/LC1/access-token/")
                .isProblem(404, "not-found")
                .saying("trailing slash");
        consumer.post("/enterprises/enterprises/LC1/access-token")
                .isProblem(404, "not-found")
                .saying("prefix");
    }
}

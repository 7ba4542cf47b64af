package dev.emm.onboarding.apidocs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Api;
import dev.emm.onboarding.testing.Contract;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** What the service serves to a browser, which has no token yet. */
class ApiPagesIT {

    private static final Pattern LINK = Pattern.compile("(?:src|href)=\"(?!data:)([^\"]+)\"");

    private final Api anybody = World.shared().api().as(null);

    @Test
    void theServedDocumentIsTheCommittedOne() {
        Response served = anybody.get("/v3/api-docs").is(200);

        assertThat(served.header("Content-Type")).isEqualTo("application/json");
        assertThat(served.json()).isEqualTo(Contract.document());
    }

    @Test
    void thePageLoadsAllThatItNeedsFromTheServiceAlone() {
        Response page = anybody.get("/docs").is(200);
        List<String> links =
                LINK.matcher(page.text()).results().map(it -> it.group(1)).toList();

        assertThat(page.header("Content-Type")).startsWith("text/html");
        assertThat(page.header("Content-Security-Policy")).startsWith("default-src 'self';");
        assertThat(links).isNotEmpty().allSatisfy(link -> {
            Response asset = anybody.get("/" + link).is(200);
            assertThat(asset.header("Content-Type")).startsWith(link.endsWith(".js") ? "text/javascript" : "text/css");
            assertThat(asset.text()).isNotBlank();
        });
    }

    @Test
    void anAssetIsWholeEachTimeUnlessTheBrowserHasIt() {
        String path = "/docs/swagger-ui-bundle.js";
        Response first = anybody.get(path).is(200);

        assertThat(anybody.get(path).text()).contains("SwaggerUIBundle").isEqualTo(first.text());
        anybody.with("If-None-Match", first.header("ETag")).get(path).is(304);
    }

    @Test
    void aFinalSlashLeadsToThePage() {
        assertThat(anybody.get("/docs/").is(308).header("Location")).isEqualTo("../docs");
    }

    @Test
    void noOtherResourceIsServed() {
        anybody.get("/docs/oauth2-redirect.html").isProblem(404, "not-found");
        anybody.get("/docs/application.yaml").isProblem(404, "not-found");
    }
}

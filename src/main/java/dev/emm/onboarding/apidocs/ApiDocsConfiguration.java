package dev.emm.onboarding.apidocs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.webflux.autoconfigure.WebFluxProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.http.MediaType;
import org.springframework.util.StringUtils;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;
import tools.jackson.databind.json.JsonMapper;

/** Each file has a route of its own, so no part of a request ever names a resource. */
@Configuration(proxyBeanMethods = false)
class ApiDocsConfiguration {

    private static final MediaType HTML = new MediaType("text", "html", UTF_8);
    private static final MediaType CSS = new MediaType("text", "css", UTF_8);
    private static final MediaType SCRIPT = new MediaType("text", "javascript", UTF_8);

    @Bean
    RouterFunction<ServerResponse> apiDocs(WebFluxProperties webFlux) {
        return RouterFunctions.route()
                .GET("/v3/api-docs", new Asset(MediaType.APPLICATION_JSON, () -> document(webFlux.getBasePath())))
                .GET("/docs", new Asset(HTML, () -> ours("index.html")))
                .GET(
                        "/docs/",
                        request -> ServerResponse.permanentRedirect(URI.create("../docs"))
                                .build())
                .GET("/docs/start.js", new Asset(SCRIPT, () -> ours("start.js")))
                .GET("/docs/swagger-ui-bundle.js", new Asset(SCRIPT, () -> swaggerUi("swagger-ui-bundle.js")))
                .GET("/docs/swagger-ui.css", new Asset(CSS, () -> swaggerUi("swagger-ui.css")))
                .GET("/docs/index.css", new Asset(CSS, () -> swaggerUi("index.css")))
                .build();
    }

    private static byte[] document(@Nullable String basePath) throws IOException {
        Map<String, Object> tree =
                new Yaml(new SafeConstructor(new LoaderOptions())).load(new String(ours("openapi.yaml"), UTF_8));
        if (StringUtils.hasText(basePath)) {
            tree.put("servers", List.of(Map.of("url", basePath)));
        }
        return JsonMapper.shared().writeValueAsBytes(tree);
    }

    private static byte[] ours(String file) throws IOException {
        return resource("apidocs/" + file).getContentAsByteArray();
    }

    private static byte[] swaggerUi(String file) throws IOException {
        String version = PropertiesLoaderUtils.loadProperties(
                        resource("META-INF/maven/org.webjars/swagger-ui/pom.properties"))
                .getProperty("version");
        return resource("META-INF/resources/webjars/swagger-ui/" + version + "/" + file)
                .getContentAsByteArray();
    }

    // A pooled thread's own class loader need not see into the executable jar.
    private static ClassPathResource resource(String path) {
        return new ClassPathResource(path, ApiDocsConfiguration.class.getClassLoader());
    }
}

package dev.emm.onboarding.apidocs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.http.CacheControl;
import org.springframework.http.MediaType;
import org.springframework.util.DigestUtils;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerRequest;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Each file has a route of its own, so no part of a request ever names a resource. */
@Configuration(proxyBeanMethods = false)
class ApiDocsConfiguration {

    private static final MediaType HTML = new MediaType("text", "html", UTF_8);
    private static final MediaType CSS = new MediaType("text", "css", UTF_8);
    private static final MediaType SCRIPT = new MediaType("text", "javascript", UTF_8);

    // The page is given a caller's token, so the browser must let it talk to this service alone.
    private static final String POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'";

    @Bean
    RouterFunction<ServerResponse> apiDocs() throws IOException {
        Mono<Map<String, Object>> document = Mono.fromCallable(ApiDocsConfiguration::parseDocument)
                .subscribeOn(Schedulers.boundedElastic())
                .cache();
        return RouterFunctions.route()
                .GET("/v3/api-docs", request -> document.flatMap(members -> respond(members, request)))
                .GET(
                        "/docs/",
                        request -> ServerResponse.permanentRedirect(URI.create("../docs"))
                                .build())
                .add(file("/docs", HTML, ours("index.html")))
                .add(file("/docs/start.js", SCRIPT, ours("start.js")))
                .add(file("/docs/swagger-ui-bundle.js", SCRIPT, swaggerUi("swagger-ui-bundle.js")))
                .add(file("/docs/swagger-ui.css", CSS, swaggerUi("swagger-ui.css")))
                .add(file("/docs/index.css", CSS, swaggerUi("index.css")))
                .build();
    }

    private static Map<String, Object> parseDocument() throws IOException {
        return new Yaml(new SafeConstructor(new LoaderOptions())).load(new String(ours("openapi.yaml"), UTF_8));
    }

    /** Names the prefix under which the caller has reached the service, so that Swagger UI sends its requests there. */
    private static Mono<ServerResponse> respond(Map<String, Object> document, ServerRequest request) {
        String prefix = request.requestPath().contextPath().value();
        var members = new LinkedHashMap<>(document);
        members.put("servers", List.of(Map.of("url", prefix.isEmpty() ? "/" : prefix)));
        return ServerResponse.ok().contentType(MediaType.APPLICATION_JSON).bodyValue(members);
    }

    /** Serves the file from memory, since Spring would read a resource in the jar on an event loop. */
    private static RouterFunction<ServerResponse> file(String path, MediaType type, byte[] content) {
        String tag = DigestUtils.md5DigestAsHex(content);
        return RouterFunctions.resource(
                RequestPredicates.GET(path), new ByteArrayResource(content), (resource, headers) -> {
                    headers.setContentType(type);
                    headers.setETag(tag);
                    headers.setCacheControl(CacheControl.noCache());
                    headers.set("Content-Security-Policy", POLICY);
                });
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

    // A pooled thread's context class loader may be unable to read the executable jar.
    private static ClassPathResource resource(String path) {
        return new ClassPathResource(path, ApiDocsConfiguration.class.getClassLoader());
    }
}

package dev.emm.onboarding.sandbox;

import dev.emm.onboarding.sandbox.google.SimulatedGoogle;
import dev.emm.onboarding.sandbox.google.calls.RecordedCall;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Onboards one enterprise through the public API, as a console would, and prints how to do the next by hand. */
final class Tour {

    private static final String NEXT_STEPS = """

            Your turn. Paste these into another terminal, in order:

            TOKEN={token}{trust}
            # Read that enterprise.
            {curl} {service}/enterprises/{first}
            # Enrol another.
            {curl} -H 'Content-Type: application/json' -d '{enrollment}' {service}/enterprises
            # Have Google carry out the next setAccount, and lose its reply.
            curl -s -d '{"kind":"LOSE_REPLY","method":"SET_ACCOUNT"}' {google}/sandbox/faults
            # Onboard it all the same.
            {curl} -X POST {service}/enterprises/{second}/service-account
            # See which calls that took.
            curl -s '{google}/sandbox/calls?enterpriseId={second}'

            API pages  {service}/docs
            Health     {management}/actuator/health
            Simulator  {google}/sandbox

            Ready. Ctrl-C stops everything and deletes its data.
            """;

    private static final String TRUST = """

            # The certificate is self-signed. This makes curl trust it, and no other.
            export CURL_CA_BUNDLE='%s'
            # Java takes -Djavax.net.ssl.trustStore='%s' -Djavax.net.ssl.trustStorePassword=%s""";

    private final HttpClient http;
    private final String trust;
    private final JsonMapper json = new JsonMapper();
    private final SimulatedGoogle google;
    private final String callerToken;
    private final String serviceUrl;
    private final String managementUrl;

    Tour(Simulator simulator, String serviceUrl, String managementUrl, @Nullable LocalCertificate certificate) {
        HttpClient.Builder client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
        this.http = (certificate == null ? client : client.sslContext(certificate.clientContext())).build();
        this.trust = certificate == null
                ? ""
                : TRUST.formatted(
                        certificate.certificateFile(),
                        certificate.trustStoreFile(),
                        LocalCertificate.TRUST_STORE_PASSWORD);
        this.google = simulator.google();
        this.callerToken = simulator.newCallerToken();
        this.serviceUrl = serviceUrl;
        this.managementUrl = managementUrl;
    }

    void give() {
        System.out.printf("%nOnboarding example.com:%n%n");
        String token = google.playEmm().newEnrollmentToken("example.com");
        String id = post("/enterprises", enrollment(token, "example.com"))
                .path("id")
                .asString();
        JsonNode enterprise = post("/enterprises/" + id + "/service-account", "{}");
        System.out.printf("%n  Google saw  %s%n", callsAbout(id));
        System.out.printf("  State       %s%n", enterprise.path("state").asString());
        System.out.printf(
                "  Key         %s%n",
                enterprise.at("/serviceAccount/secretVersion").asString("not stored yet"));
        System.out.print(nextSteps(id));
    }

    private String nextSteps(String firstId) {
        String token = google.playEmm().newEnrollmentToken("acme.example");
        return NEXT_STEPS
                .replace("{curl}", "curl -s -w '\\n' -H \"Authorization: Bearer $TOKEN\"")
                .replace("{token}", callerToken)
                .replace("{trust}", trust)
                .replace("{enrollment}", enrollment(token, "acme.example"))
                .replace("{first}", firstId)
                .replace("{second}", google.playEmm().enterpriseIdOf(token).orElseThrow())
                .replace("{service}", serviceUrl)
                .replace("{management}", managementUrl)
                .replace("{google}", google.url());
    }

    private String callsAbout(String id) {
        return google.calls().of(id).stream()
                .map(RecordedCall::method)
                .map(Enum::name)
                .collect(Collectors.joining(", "));
    }

    private String enrollment(String token, String domain) {
        return json.createObjectNode()
                .put("token", token)
                .put("primaryDomain", domain)
                .toString();
    }

    private JsonNode post(String path, String body) {
        HttpResponse<String> reply = send(HttpRequest.newBuilder(URI.create(serviceUrl + path))
                .header("Authorization", "Bearer " + callerToken)
                .header("Content-Type", "application/json")
                .header("Prefer", "wait=60")
                .timeout(Duration.ofSeconds(90))
                .POST(HttpRequest.BodyPublishers.ofString(body))
                .build());
        if (reply.statusCode() >= 300) {
            throw new SandboxStartException("POST " + path + " gave " + reply.statusCode() + ": " + reply.body());
        }
        JsonNode enterprise = json.readTree(reply.body());
        System.out.printf(
                "  POST %-42s %s %s%n",
                path, reply.statusCode(), enterprise.path("state").asString());
        return enterprise;
    }

    private HttpResponse<String> send(HttpRequest request) {
        return http.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join();
    }
}

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.impl.classic.BasicHttpClientResponseHandler;
import org.apache.hc.core5.http.io.entity.StringEntity;
import org.openapitools.client.ApiClient;
import org.openapitools.client.ApiException;
import org.openapitools.client.api.DirectoryApi;
import org.openapitools.client.api.EnrollmentApi;
import org.openapitools.client.api.LifecycleApi;
import org.openapitools.client.api.ProvisioningApi;
import org.openapitools.client.model.EnrollRequest;
import org.openapitools.client.model.Enterprise;
import org.openapitools.client.model.Event;
import org.openapitools.client.model.Problem;
import org.openapitools.client.model.ProvisionRequest;
import org.openapitools.client.model.State;

/** Onboards one enterprise and imports another. It reaches the service through the generated client alone. */
public final class Onboard {

    private final ApiClient client = new ApiClient();
    private final ObjectMapper json = client.getObjectMapper();
    private final String sandbox;

    private Onboard(String api, String sandbox) throws IOException {
        this.sandbox = sandbox;
        client.setBasePath(api);
        client.setBearerToken(askSandbox("/caller-tokens", "{}").get("token").asText());
    }

    public static void main(String[] args) throws IOException, ApiException {
        var console = new Onboard(args[0], args[1]);
        String id = console.onboard();
        console.use(id);
        console.askAgain(id);
        console.importAnother();
    }

    private String onboard() throws IOException, ApiException {
        var request = json.treeToValue(askSandbox("/enrollment-tokens", "{}"), EnrollRequest.class);
        Enterprise enrolled = new EnrollmentApi(client).enroll(request, UUID.randomUUID().toString());
        expect("enroll", enrolled, State.ENROLLED);

        new ProvisioningApi(client).provision(enrolled.getId(), "respond-async", null, new ProvisionRequest());
        expect("provision", new DirectoryApi(client).getEnterprise(enrolled.getId(), "wait=60"), State.BOUND);
        return enrolled.getId();
    }

    private void use(String id) throws ApiException {
        print("token", "until " + new LifecycleApi(client).issueAccessToken(id).getExpiresAt());
        var events = new DirectoryApi(client).listEnterpriseEvents(id, null, null, null, null, null).getEvents();
        print("events", events.stream().map(Event::getType).toList());
    }

    private void askAgain(String id) throws IOException, ApiException {
        try {
            new ProvisioningApi(client).provision(id, null, null, new ProvisionRequest());
            throw new IllegalStateException("A bound enterprise was provisioned again.");
        } catch (ApiException refusal) {
            if (refusal.getCode() != 409) {
                throw refusal;
            }
            print("again", json.readValue(refusal.getResponseBody(), Problem.class).getType());
        }
    }

    private void importAnother() throws IOException, ApiException {
        JsonNode existing = askSandbox("/enterprises", "{\"bound\": true}");
        Path file = Files.createTempFile("sandbox-key", ".json");
        try {
            Files.writeString(file, existing.get("keyFile").asText());
            String id = existing.get("id").asText();
            Enterprise imported =
                    new ProvisioningApi(client).importKey(id, true, null, false, null, "wait=60", file.toFile());
            expect("import", imported, State.BOUND);
        } finally {
            Files.delete(file);
        }
    }

    private JsonNode askSandbox(String path, String body) throws IOException {
        var request = new HttpPost(sandbox + path);
        request.setEntity(new StringEntity(body));
        return json.readTree(client.getHttpClient().execute(request, new BasicHttpClientResponseHandler()));
    }

    private static void expect(String step, Enterprise enterprise, State state) {
        if (enterprise.getState() != state) {
            throw new IllegalStateException(step + " did not reach " + state + ": " + enterprise);
        }
        print(step, enterprise.getId() + " is " + state);
    }

    private static void print(String step, Object result) {
        System.out.printf("%-10s %s%n", step, result);
    }
}

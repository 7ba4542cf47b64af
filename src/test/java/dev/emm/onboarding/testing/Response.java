package dev.emm.onboarding.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpResponse;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What the service answered, with assertions in the contract's words. */
public final class Response {

    private final HttpResponse<String> http;

    Response(HttpResponse<String> http) {
        this.http = http;
    }

    public int status() {
        return http.statusCode();
    }

    public String text() {
        return http.body();
    }

    public JsonNode json() {
        return JsonMapper.shared().readTree(http.body());
    }

    /** The value at a JSON pointer, as text; null if there is none. */
    public String at(String pointer) {
        JsonNode value = json().at(pointer);
        return value.isMissingNode() ? null : value.isValueNode() ? value.asString() : value.toString();
    }

    /** One member of each item of a list. */
    public List<String> each(String list, String member) {
        return json().path(list)
                .valueStream()
                .map(item -> item.path(member).asString(null))
                .toList();
    }

    /** In a scrape, the sum of the series whose line starts with this text. */
    public double sumOf(String prefix) {
        return text().lines()
                .filter(line -> line.startsWith(prefix))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
                .sum();
    }

    public String header(String name) {
        return http.headers().firstValue(name).orElse(null);
    }

    public Response is(int status) {
        assertThat(status()).as(this::toString).isEqualTo(status);
        return this;
    }

    public Response isIn(String state) {
        assertThat(at("/state")).as(this::toString).isEqualTo(state);
        return this;
    }

    public Response isAtRest() {
        assertThat(at("/work")).as(this::toString).isNull();
        return this;
    }

    public Response isBlockedBy(String code) {
        assertThat(at("/work/status")).as(this::toString).isEqualTo("BLOCKED");
        assertThat(at("/work/problem/type")).as(this::toString).isEqualTo("urn:emm-onboarding:" + code);
        return this;
    }

    public Response isProblem(int status, String code) {
        is(status);
        assertThat(header("Content-Type")).startsWith("application/problem+json");
        assertThat(at("/type")).as(this::toString).isEqualTo("urn:emm-onboarding:" + code);
        if (status == 503) {
            assertThat(header("Retry-After")).matches("[1-9]\\d*");
        }
        return this;
    }

    /** Asserts that the problem's detail says this. */
    public Response saying(String words) {
        assertThat(at("/detail")).as(this::toString).contains(words);
        return this;
    }

    @Override
    public String toString() {
        return http.request().method() + " " + http.uri().getRawPath() + " gave " + status() + " "
                + http.headers().map() + " " + text();
    }
}

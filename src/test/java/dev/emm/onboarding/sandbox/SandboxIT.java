package dev.emm.onboarding.sandbox;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.StringReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Properties;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "Java cannot ask a Windows process to stop in good order")
@Tag("slow")
class SandboxIT {

    private static final Pattern SHELL_WORD = Pattern.compile("'[^']*'|\"[^\"]*\"|\\S+");

    private final HttpClient http = HttpClient.newHttpClient();

    @TempDir
    private Path directory;

    @Test
    void onboardsAnEnterprisePrintsCurlLinesThatWorkAndLeavesNothingBehind() throws Exception {
        var sandbox =
                new SandboxProcess(directory, "--server.port=0", "--management.server.port=0", "--sandbox.port=0");
        ProcessHandle postgres;
        try (sandbox) {
            String output = sandbox.awaitOutput("Ready.");
            assertThat(output).contains("201 BOUND").containsPattern("secrets/emm-esa-\\w+/versions/1");
            postgres = sandbox.postgres();

            List<HttpResponse<String>> replies = paste(output);

            assertThat(replies).extracting(HttpResponse::statusCode).containsExactly(200, 201, 200, 201, 200);
            assertThat(replies.get(3).body()).contains("\"BOUND\"");
            assertThat(replies.get(4).body()).contains("LOSE_REPLY");
        }
        assertThat(sandbox.output()).doesNotContain("ERROR", "Could not stop");
        assertThat(sandbox.temp()).isEmptyDirectory();
        await().until(() -> !postgres.isAlive());
    }

    @Test
    void aTakenPortIsToldInOneLine() throws Exception {
        try (var taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                var sandbox = new SandboxProcess(directory, "--server.port=" + taken.getLocalPort())) {

            assertThat(sandbox.awaitExit()).isOne();
            assertThat(sandbox.output().lines().filter(line -> !line.startsWith("Picked up ")))
                    .singleElement()
                    .asString()
                    .contains(taken.getLocalPort() + " is taken", "--server.port");
        }
    }

    @Test
    void theSimulatorAlonePrintsSettingsThatLeadToIt() throws Exception {
        try (var simulator = new SandboxProcess(directory, "simulator", "--sandbox.port=0")) {
            var settings = new Properties();
            settings.load(new StringReader(simulator.awaitOutput(Simulator.READY)));
            URI tokens = URI.create(settings.getProperty("emm.google.api-url")).resolve("/sandbox/caller-tokens");

            assertThat(Path.of(settings.getProperty("emm.google.credentials"))).isNotEmptyFile();
            assertThat(curl("curl -X POST " + tokens).body()).contains("\"eyJ");
        }
    }

    private List<HttpResponse<String>> paste(String output) {
        String token = output.lines()
                .filter(line -> line.startsWith("TOKEN="))
                .findFirst()
                .orElseThrow()
                .substring("TOKEN=".length());
        return output.lines()
                .filter(line -> line.startsWith("curl "))
                .map(line -> curl(line.replace("$TOKEN", token)))
                .toList();
    }

    /** Sends what curl would for this line, since the build asks for nothing but a JDK. */
    private HttpResponse<String> curl(String line) {
        Iterator<String> words = SHELL_WORD
                .matcher(line)
                .results()
                .map(word -> word.group().replaceAll("^(['\"])(.*)\\1$", "$2"))
                .iterator();
        HttpRequest.Builder request = HttpRequest.newBuilder().version(HttpClient.Version.HTTP_1_1);
        while (words.hasNext()) {
            String word = words.next();
            switch (word) {
                case "curl", "-s" -> {}
                case "-w" -> words.next();
                case "-H" -> request.headers(words.next().split(": ", 2));
                case "-d" -> request.POST(BodyPublishers.ofString(words.next()));
                case "-X" -> request.method(words.next(), BodyPublishers.noBody());
                default -> request.uri(URI.create(word));
            }
        }
        return http.sendAsync(request.build(), BodyHandlers.ofString()).join();
    }
}

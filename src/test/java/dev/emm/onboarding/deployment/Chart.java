package dev.emm.onboarding.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.contentOf;

import com.marcnuri.helm.Helm;
import com.marcnuri.helm.InstallCommand;
import com.marcnuri.helm.TemplateCommand;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.springframework.util.FileSystemUtils;

/** The Helm chart, rendered by real Helm as the release {@code prod} in the namespace {@code emm}. */
final class Chart {

    static final Path DIRECTORY = Path.of("helm/emm-onboarding");
    static final Path EXAMPLE = Path.of("helm/example-values.yaml");

    /** The least that an operator must write. */
    static final String REQUIRED = """
            image: {repository: registry.example.com/emm-onboarding}
            database: {url: "r2dbc:postgresql://postgres/emm", username: emm}
            callers: {issuer: "https://issuer.example.com", audiences: [emm-onboarding]}
            google: {workloadIdentity: master@acme.iam.gserviceaccount.com}
            emm: {secrets: {project: acme}}
            """;

    private Chart() {}

    /** Renders the required values with these on top. */
    static Manifests with(String values) {
        return render(DIRECTORY, REQUIRED, values);
    }

    /** Renders the documented example with these values on top. */
    static Manifests exampleWith(String values) {
        return render(DIRECTORY, contentOf(EXAMPLE.toFile(), UTF_8), values);
    }

    /** Renders any chart. Later values win. */
    static Manifests render(Path chart, String... values) {
        TemplateCommand template =
                new Helm(chart).template().withName("prod").withNamespace("emm").withKubeVersion("1.30.0");
        return Manifests.parse(Objects.toString(withFiles(values, template::withValuesFile, template::call), ""));
    }

    /** What Helm prints after an install of the required values with these on top. */
    static String notesWith(String values) {
        InstallCommand install = new Helm(DIRECTORY)
                .install()
                .clientOnly()
                .dryRun()
                .withName("prod")
                .withNamespace("emm")
                .withKubeVersion("1.30.0");
        String output = withFiles(
                new String[] {REQUIRED, values},
                install::withValuesFile,
                () -> install.call().getOutput());
        return output.substring(output.indexOf("NOTES:"));
    }

    static Path copyTo(Path folder) throws IOException {
        FileSystemUtils.copyRecursively(DIRECTORY, folder);
        return folder;
    }

    private static String withFiles(String[] values, Consumer<Path> use, Supplier<String> command) {
        try {
            Path folder = Files.createTempDirectory("values");
            try {
                for (int i = 0; i < values.length; i++) {
                    use.accept(Files.writeString(folder.resolve(i + ".yaml"), values[i]));
                }
                return command.get();
            } finally {
                FileSystemUtils.deleteRecursively(folder);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

package dev.emm.onboarding.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.KeyToPath;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.core.env.Environment;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.util.FileSystemUtils;

/** Does the kubelet's part for a release's container, with a folder as its root: fills the mounts and the environment. */
final class Pod {

    private static final String MOUNTS = "/etc/emm-onboarding";

    private final Manifests release;
    private final Path root;

    /** Each existing Secret or ConfigMap is a map from key to content, under its name. */
    Pod(Manifests release, Map<String, Map<String, String>> existing, Path root) throws IOException {
        this.release = release;
        this.root = root;
        sync(existing);
    }

    /** Brings the mounts up to date. */
    void sync(Map<String, Map<String, String>> existing) throws IOException {
        for (VolumeMount mount : release.container().getVolumeMounts()) {
            Path folder = Files.createDirectories(Path.of(root + mount.getMountPath()));
            Volume volume = volume(mount.getName());
            if (volume.getEmptyDir() == null) {
                swapIn(folder, filesOf(volume, existing));
            }
        }
    }

    /** Runs the init containers' commands on this machine's JDK, and fails with the output of one that fails. */
    void initialize() throws IOException, InterruptedException {
        for (Container container : release.pod().getInitContainers()) {
            var command = new ProcessBuilder(
                    container.getCommand().stream().map(this::underRoot).toList());
            command.environment().put("JAVA_HOME", System.getProperty("java.home"));
            Process process = command.redirectErrorStream(true).start();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            if (process.waitFor() != 0) {
                throw new IllegalStateException(output);
            }
        }
    }

    Map<String, String> environment() {
        Map<String, String> environment = new HashMap<>();
        for (EnvVar variable : release.container().getEnv()) {
            environment.put(variable.getName(), underRoot(variable.getValue()));
        }
        return environment;
    }

    Environment asSpringSeesIt() {
        var spring = new StandardEnvironment() {
            @Override
            public Map<String, Object> getSystemEnvironment() {
                return new HashMap<>(environment());
            }
        };
        ConfigDataEnvironmentPostProcessor.applyTo(spring);
        return spring;
    }

    String underRoot(String text) {
        return text.replace(MOUNTS, root.toString().replace('\\', '/') + MOUNTS);
    }

    // The kubelet never writes to a mounted file. Each is a link through ..data, and that one link is replaced.
    private static void swapIn(Path folder, Map<String, String> files) throws IOException {
        Path data = folder.resolve("..data");
        Path old = Files.exists(data) ? data.toRealPath() : null;
        Path current = Files.createTempDirectory(folder, "..version");
        for (var file : files.entrySet()) {
            Files.writeString(current.resolve(file.getKey()), file.getValue());
            if (!Files.exists(folder.resolve(file.getKey()), NOFOLLOW_LINKS)) {
                Files.createSymbolicLink(folder.resolve(file.getKey()), Path.of("..data", file.getKey()));
            }
        }
        Files.move(Files.createSymbolicLink(folder.resolve("..data_tmp"), current.getFileName()), data, ATOMIC_MOVE);
        FileSystemUtils.deleteRecursively(old);
    }

    private Map<String, String> filesOf(Volume volume, Map<String, Map<String, String>> existing) {
        Map<String, String> files = new HashMap<>();
        if (volume.getSecret() != null) {
            project(
                    existing.get(volume.getSecret().getSecretName()),
                    volume.getSecret().getItems(),
                    files);
        } else if (volume.getProjected() != null) {
            volume.getProjected()
                    .getSources()
                    .forEach(source -> project(
                            existing.get(source.getSecret().getName()),
                            source.getSecret().getItems(),
                            files));
        } else if (existing.containsKey(volume.getConfigMap().getName())) {
            project(
                    existing.get(volume.getConfigMap().getName()),
                    volume.getConfigMap().getItems(),
                    files);
        } else {
            release.get(ConfigMap.class, volume.getConfigMap().getName())
                    .getData()
                    .forEach((name, text) -> files.put(name, underRoot(text)));
        }
        return files;
    }

    private static void project(Map<String, String> source, List<KeyToPath> items, Map<String, String> files) {
        items.forEach(item -> files.put(item.getPath(), source.get(item.getKey())));
    }

    private Volume volume(String name) {
        return release.pod().getVolumes().stream()
                .filter(volume -> volume.getName().equals(name))
                .findFirst()
                .orElseThrow();
    }
}

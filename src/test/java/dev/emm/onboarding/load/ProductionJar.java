package dev.emm.onboarding.load;

import dev.emm.onboarding.OnboardingApplication;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.ReplicaProcess;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/**
 * Runs the production jar as the image does, with a heap of 256 MB: unpacked, with the Dockerfile's JVM options and an
 * AOT cache. Those need Java 25; an older JDK gets the image's collector and no cache.
 */
public final class ProductionJar {

    public static final String NAME = "emm-onboarding.jar";

    private static final Pattern IMAGE_OPTIONS = Pattern.compile("(-XX:[^>#]*)> jvm\\.options");

    private final Path jar;
    private final Path image;
    private final Path unpacked;
    private final Path cache;
    private final Path jdk;
    private final Runtime.Version version;
    private final List<String> flags = new ArrayList<>();
    private final Map<String, String> extraSettings = new TreeMap<>();

    /** This build's jar. */
    public ProductionJar(Options options) throws IOException {
        this(options, Path.of("target", NAME), Path.of("target", "load-image"));
    }

    /**
     * Reads the options {@code jdk}, {@code jvm} and {@code settings}.
     *
     * @param image the folder for the unpacked jar and its cache
     */
    public ProductionJar(Options options, Path jar, Path image) throws IOException {
        this.jar = jar.toAbsolutePath();
        this.image = image.toAbsolutePath();
        this.unpacked = this.image.resolve("app").resolve(NAME);
        this.cache = this.image.resolve("app.aot");
        jdk = options.parse("jdk", "the home of a JDK", home -> {
            Path path = Path.of(home);
            return Files.exists(path.resolve("release")) ? path : null;
        });
        version = versionOf(jdk);
        flags.addAll(hasCache() ? imageOptions() : List.of("-XX:+UseG1GC", "-XX:+ExitOnOutOfMemoryError"));
        flags.add("-Xmx256m");
        flags.addAll(options.list("jvm", "\\s"));
        for (String setting : options.list("settings", "\\s")) {
            String[] pair = setting.split("=", 2);
            if (pair.length < 2) {
                throw new IllegalArgumentException(options.tool() + ".settings takes name=value, not " + setting);
            }
            extraSettings.put(pair[0], pair[1]);
        }
    }

    /** Unpacks the jar and trains the cache, unless an earlier run did so for this jar, JDK and options. */
    public void prepare(Map<String, String> settings) throws IOException {
        Path stamp = image.resolve("made-from");
        String source = Files.getLastModifiedTime(jar) + " " + version + " " + java();
        if (Files.exists(stamp) && Files.readString(stamp).equals(source)) {
            return;
        }
        Tool.say("Unpacking the jar" + (hasCache() ? " and training the AOT cache" : ""));
        FileSystemUtils.deleteRecursively(image);
        Path log = Files.createDirectories(image).resolve("prepare.log");
        String app = unpacked.getParent().toString();
        Children.run(java("-Djarmode=tools", "-jar", jar.toString(), "extract", "--destination", app), log);
        if (hasCache()) {
            List<String> training = new ArrayList<>(java(
                    "-XX:AOTCacheOutput=" + cache, "-Dspring.context.exit=onRefresh", "-jar", unpacked.toString()));
            settings.forEach((name, value) -> training.add("--" + name + "=" + value));
            training.add("--spring.flyway.enabled=false");
            Children.run(training, log);
        }
        Files.writeString(stamp, source);
    }

    public boolean hasCache() {
        return version.feature() >= 25;
    }

    /** Starts the service as the image would, without waiting for it. */
    public ReplicaProcess start(Map<String, String> settings, Path log) {
        return start(cached("-jar", unpacked.toString()), settings, log);
    }

    /** The same, with more classes behind the jar's own, and another heap. */
    public ReplicaProcess startWith(Path classes, int heapMegabytes, Map<String, String> settings, Path log) {
        String classPath = unpacked + File.pathSeparator + classes;
        return start(
                cached("-Xmx" + heapMegabytes + "m", "-cp", classPath, OnboardingApplication.class.getName()),
                settings,
                log);
    }

    /** Starts the jar as it was built: packed, and with no cache. */
    public ReplicaProcess startPlain(Map<String, String> settings, Path log) {
        return start(java("-jar", jar.toString()), settings, log);
    }

    /** Runs one of the jar's commands, which must succeed. */
    public void run(String command, Map<String, String> settings, Path log) {
        List<String> line = new ArrayList<>(cached("-jar", unpacked.toString(), command));
        line.addAll(Replica.arguments(settings));
        Children.run(line, log);
    }

    /** A command for the service's JVM with the service's options. */
    public List<String> java(String... arguments) {
        return Stream.of(List.of(tool("java")), flags, List.of(arguments))
                .flatMap(List::stream)
                .toList();
    }

    public String tool(String name) {
        return jdk.resolve("bin").resolve(name).toString();
    }

    @Override
    public String toString() {
        return "Java %s, %s AOT cache, `%s`%s"
                .formatted(
                        version,
                        hasCache() ? "with the" : "with no",
                        String.join(" ", flags),
                        extraSettings.isEmpty() ? "" : ", and the settings `" + extraSettings + "`");
    }

    // With AOTMode=on, a cache that cannot be used stops the start. Otherwise it would be left out in silence.
    private List<String> cached(String... arguments) {
        Stream<String> options = hasCache() ? Stream.of("-XX:AOTCache=" + cache, "-XX:AOTMode=on") : Stream.empty();
        return java(Stream.concat(options, Stream.of(arguments)).toArray(String[]::new));
    }

    private ReplicaProcess start(List<String> command, Map<String, String> settings, Path log) {
        Map<String, String> all = new TreeMap<>(settings);
        all.putAll(extraSettings);
        return Children.start(() -> new ReplicaProcess(command, all, Map.of(), log), ReplicaProcess::process);
    }

    private static List<String> imageOptions() throws IOException {
        Matcher options = IMAGE_OPTIONS.matcher(Files.readString(Path.of("Dockerfile")));
        if (!options.find()) {
            throw new IllegalStateException("The Dockerfile no longer writes its JVM options to jvm.options");
        }
        return List.of(options.group(1).split("[\\s\\\\]+"));
    }

    private static Runtime.Version versionOf(Path jdk) throws IOException {
        var release = new Properties();
        try (var text = Files.newBufferedReader(jdk.resolve("release"))) {
            release.load(text);
        }
        return Runtime.Version.parse(release.getProperty("JAVA_VERSION").replace("\"", ""));
    }
}

package dev.emm.onboarding.benchmark;

import dev.emm.onboarding.load.Options;
import dev.emm.onboarding.load.ProductionJar;
import dev.emm.onboarding.load.Report;
import dev.emm.onboarding.load.Tool;
import dev.emm.onboarding.sandbox.LocalPostgres;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/** What all rows of a run share. */
record Rig(
        double scale,
        boolean profiles,
        ProductionJar jar,
        Release release,
        LocalPostgres postgres,
        Path folder,
        Report report) {

    static Rig of(Options options) throws IOException {
        return new Rig(
                options.share("scale"),
                options.parse("jfr", "true or false", Map.of("true", true, "false", false)::get),
                new ProductionJar(options),
                new Release(options),
                LocalPostgres.startDurable(),
                Tool.freshFolder("benchmark"),
                new Report("measure", "this build", "the release", "target", "verdict"));
    }
}

package dev.emm.onboarding.core.work;

import static dev.emm.onboarding.sandbox.google.calls.Method.SET_ACCOUNT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Patiently;
import dev.emm.onboarding.testing.Replica;
import dev.emm.onboarding.testing.World;
import io.opentelemetry.sdk.common.CompletableResultCode;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.json.JsonMapper;

@ExtendWith(OutputCaptureExtension.class)
@Tag("slow")
class TracingIT {

    private static final String TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";

    private final List<SpanData> spans = new CopyOnWriteArrayList<>();

    @Test
    void aRequestsTraceGoesOnInWorkThatAnotherReplicaFinishes(CapturedOutput log) {
        try (var world = new World()) {
            Replica first = world.start();
            Customer customer = world.enrolled();
            try (var stall = customer.stallsAt(SET_ACCOUNT)) {
                customer.via(first.api().async().with("traceparent", "00-" + TRACE + "-00f067aa0ba902b7-01"))
                        .provision()
                        .is(202);
                customer.awaitProblem("unavailable");
                first.close();
            }
            world.start(
                    world.settings("management.opentelemetry.tracing.export.schedule-delay=100ms"),
                    context -> context.registerBean(SpanExporter.class, Collector::new));

            customer.isSound().isIn("BOUND");

            Patiently.untilAsserted(() -> assertThat(spans)
                    .filteredOn(span -> span.getTraceId().equals(TRACE))
                    .extracting(SpanData::getName)
                    .contains(
                            "work toward BOUND", "secret-manager accessVersion", "oauth token", "play-emm setAccount"));
            Patiently.untilAsserted(() -> assertThat(
                            log.getOut().lines().filter(line -> line.contains("is DONE in BOUND")))
                    .map(JsonMapper.shared()::readTree)
                    .anyMatch(line -> line.path("traceId").asString().equals(TRACE)
                            && line.path("enterprise").asString().equals(customer.id())));
        }
    }

    private final class Collector implements SpanExporter {

        @Override
        public CompletableResultCode export(Collection<SpanData> batch) {
            spans.addAll(batch);
            return flush();
        }

        @Override
        public CompletableResultCode flush() {
            return CompletableResultCode.ofSuccess();
        }

        @Override
        public CompletableResultCode shutdown() {
            return flush();
        }
    }
}

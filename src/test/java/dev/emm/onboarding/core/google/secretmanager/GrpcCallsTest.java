package dev.emm.onboarding.core.google.secretmanager;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.api.core.ApiFuture;
import com.google.api.core.ApiFutures;
import com.google.api.gax.grpc.GrpcStatusCode;
import com.google.api.gax.rpc.ApiCallContext;
import com.google.api.gax.rpc.ApiException;
import com.google.api.gax.rpc.UnaryCallable;
import dev.emm.onboarding.core.google.Outcome;
import io.grpc.Status;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GrpcCallsTest {

    @ParameterizedTest
    @CsvSource({
        "ABORTED, not done for this secret",
        "PERMISSION_DENIED, not done for this secret",
        "RESOURCE_EXHAUSTED, not done",
        "UNAUTHENTICATED, not done",
        "NOT_FOUND, refused",
        "FAILED_PRECONDITION, refused",
        "UNAVAILABLE, unknown",
        "DEADLINE_EXCEEDED, unknown"
    })
    void eachStatusHasItsMeaning(Status.Code code, String meaning) {
        var failing = new UnaryCallable<String, String>() {
            @Override
            public ApiFuture<String> futureCall(String request, ApiCallContext context) {
                return ApiFutures.immediateFailedFuture(new ApiException(null, GrpcStatusCode.of(code), false));
            }
        };

        Outcome<String> outcome = GrpcCalls.call("method", failing, "request").block();

        assertThat(outcome.<String>fold(
                        done -> "done",
                        notDone -> notDone.confined() ? "not done for this secret" : "not done",
                        refused -> "refused",
                        unknown -> "unknown"))
                .isEqualTo(meaning);
    }
}

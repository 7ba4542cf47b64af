package dev.emm.onboarding.sandbox.google.transport;

import com.google.protobuf.Any;
import com.google.rpc.ErrorInfo;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;

/**
 * Failed answers as gRPC statuses. Calls share one connection, so breaking it would hit them all: a transport's
 * trouble is sent as the status that a client derives from it.
 */
public final class GrpcErrors {

    private GrpcErrors() {}

    public static StatusRuntimeException of(CallResult<?> answer) {
        if (answer instanceof CallResult.ErrorReply<?> refused) {
            return of(refused.refusal());
        }
        if (answer instanceof CallResult.ProxyPage<?> page) {
            return ofHttp(page.status())
                    .withDescription("HTTP status code " + page.status() + "\ninvalid content-type: text/html")
                    .asRuntimeException();
        }
        return answer instanceof CallResult.Cut<?>
                ? Status.INTERNAL
                        .withDescription("Encountered end-of-stream mid-frame")
                        .asRuntimeException()
                : Status.UNAVAILABLE.withDescription("Connection reset").asRuntimeException();
    }

    private static StatusRuntimeException of(Refusal refusal) {
        var status = com.google.rpc.Status.newBuilder()
                .setCode(refusal.why.code.value())
                .setMessage(refusal.text);
        if (refusal.why.errorInfoReason != null) {
            status.addDetails(Any.pack(ErrorInfo.newBuilder()
                    .setReason(refusal.why.errorInfoReason)
                    .setDomain("googleapis.com")
                    .build()));
        }
        return StatusProto.toStatusRuntimeException(status.build());
    }

    private static Status ofHttp(int status) {
        return switch (status) {
            case 400 -> Status.INTERNAL;
            case 401 -> Status.UNAUTHENTICATED;
            case 403 -> Status.PERMISSION_DENIED;
            case 404 -> Status.UNIMPLEMENTED;
            case 429, 502, 503, 504 -> Status.UNAVAILABLE;
            default -> Status.UNKNOWN;
        };
    }
}

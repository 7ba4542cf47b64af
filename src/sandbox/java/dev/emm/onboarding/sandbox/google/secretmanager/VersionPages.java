package dev.emm.onboarding.sandbox.google.secretmanager;

import com.google.cloud.secretmanager.v1.ListSecretVersionsRequest;
import com.google.cloud.secretmanager.v1.ListSecretVersionsResponse;
import dev.emm.onboarding.sandbox.google.transport.Refusal.Cause;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/** Filters and pages a secret's versions, newest first. */
final class VersionPages {

    /** Far below Google's limit, so that a client that ignores pages is found out. */
    private static final int MAX_PAGE = 25;

    private static final String STATE = "(ENABLED|DISABLED|DESTROYED)";
    private static final String STATE_FILTER =
            "(NOT )?state:(%1$s( OR state:%1$s)*|\\(%1$s( OR %1$s)*\\))".formatted(STATE);

    private VersionPages() {}

    static ListSecretVersionsResponse page(List<StoredVersion> versions, ListSecretVersionsRequest request) {
        if (!request.getPageToken().matches("\\d{0,9}") || request.getPageSize() < 0) {
            throw Cause.INVALID.because("The page token or size is not valid.");
        }
        int below = request.getPageToken().isEmpty() ? Integer.MAX_VALUE : Integer.parseInt(request.getPageToken());
        int size = request.getPageSize() == 0 ? MAX_PAGE : Math.min(request.getPageSize(), MAX_PAGE);
        List<StoredVersion> left = versions.stream()
                .filter(filter(request.getFilter()))
                .filter(version -> version.number() < below)
                .sorted(Comparator.comparingInt(StoredVersion::number).reversed())
                .toList();
        var page = ListSecretVersionsResponse.newBuilder();
        left.stream().limit(size).map(StoredVersion::toProto).forEach(page::addVersions);
        if (left.size() > size) {
            page.setNextPageToken(Integer.toString(left.get(size - 1).number()));
        }
        return page.build();
    }

    private static Predicate<StoredVersion> filter(String filter) {
        if (filter.isEmpty()) {
            return version -> true;
        }
        if (!filter.matches(STATE_FILTER)) {
            throw Cause.INVALID.because("The simulator filters only by state, as in state:(ENABLED OR DISABLED).");
        }
        return version -> filter.contains(version.state().name()) != filter.startsWith("NOT ");
    }
}

package dev.emm.onboarding.sandbox.google.secretmanager;

import com.google.cloud.secretmanager.v1.ListSecretsRequest;
import com.google.cloud.secretmanager.v1.ListSecretsResponse;
import com.google.cloud.secretmanager.v1.Secret;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Filters and pages a project's secrets, by name. */
final class SecretPages {

    private static final int DEFAULT_PAGE = 25;
    private static final int MAX_PAGE = 25_000;
    private static final Pattern LABEL_FILTER = Pattern.compile("labels\\.([\\w-]+)=([\\w-]+)");

    private SecretPages() {}

    static ListSecretsResponse page(List<Secret> secrets, ListSecretsRequest request) {
        if (request.getPageSize() < 0) {
            throw Refusal.Cause.INVALID.because("The page size is not valid.");
        }
        int size = request.getPageSize() == 0 ? DEFAULT_PAGE : Math.min(request.getPageSize(), MAX_PAGE);
        List<Secret> left = secrets.stream()
                .filter(filter(request.getFilter()))
                .filter(secret -> secret.getName().compareTo(request.getPageToken()) > 0)
                .sorted(Comparator.comparing(Secret::getName))
                .toList();
        return ListSecretsResponse.newBuilder()
                .addAllSecrets(left.subList(0, Math.min(size, left.size())))
                .setNextPageToken(left.size() > size ? left.get(size - 1).getName() : "")
                .build();
    }

    private static Predicate<Secret> filter(String filter) {
        Matcher label = LABEL_FILTER.matcher(filter);
        if (!filter.isEmpty() && !label.matches()) {
            throw Refusal.Cause.INVALID.because("The simulator filters only by one label, as in labels.key=value.");
        }
        return secret ->
                filter.isEmpty() || label.group(2).equals(secret.getLabelsMap().get(label.group(1)));
    }
}

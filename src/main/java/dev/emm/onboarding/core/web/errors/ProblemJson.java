package dev.emm.onboarding.core.web.errors;

import dev.emm.onboarding.core.problem.Problem;
import java.util.LinkedHashMap;
import java.util.Map;

/** A {@link Problem} in the shape of RFC 9457. */
public final class ProblemJson {

    private ProblemJson() {}

    public static Map<String, Object> of(Problem problem) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("type", problem.type().uri());
        json.put("title", problem.type().title());
        json.put("status", problem.type().status());
        json.put("detail", problem.detail());
        json.putAll(problem.members());
        return json;
    }
}

package dev.emm.onboarding.directory;

/** The conditions on an enterprise that the table {@code watchlist} indexes. */
final class Watchlist {

    /** OFFSET keeps the planner from scanning the fleet for a join: each listed enterprise is looked up by its id. */
    static final String JOINED =
            "watchlist, LATERAL (SELECT * FROM enterprise WHERE id = enterprise_id OFFSET 0) enterprise";

    static final String STALLED = "work_status = 'RUNNING' AND stalled_work_id = work_id";

    /** Takes the parameter {@code stallAfter}. */
    static final String LASTING_UNKNOWN = """
            state IN ('KEY_VERIFIED', 'BOUND')
            AND health_failing_since BETWEEN health_checked_at AND now() - :stallAfter
            """;

    static final String EITHER = "((%s) OR (%s))".formatted(STALLED, LASTING_UNKNOWN);

    private Watchlist() {}
}

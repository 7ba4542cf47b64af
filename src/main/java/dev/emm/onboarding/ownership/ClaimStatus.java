package dev.emm.onboarding.ownership;

/** Whether this database holds the claim to its prefix, and what an operator must do if it does not. */
public enum ClaimStatus {
    HELD("This database has claimed the prefix."),
    AVAILABLE("No database has claimed the prefix yet. The next start will."),
    NO_TABLES("The service's tables are missing from its database. If the database was lost or restored,"
            + " run the command recover."),
    HELD_BY_ANOTHER(
            "The secrets' prefix is claimed by another database. If that is another deployment's, choose another"
                    + " emm.secrets.prefix or emm.secrets.project. If this database replaces it, run the command recover."),
    UNKNOWN_SECRETS("There are secrets with this prefix, and this database is new, so they are another database's. If"
            + " that is another deployment's, choose another emm.secrets.prefix. If this database replaces it, run"
            + " the command recover."),
    MIRROR_IS_MAIN_PROJECT(
            "emm.secrets.mirror-project and emm.secrets.project are the number and the id of one project,"
                    + " so each key would exist only once. Name another project as the mirror.");

    private final String explanation;

    ClaimStatus(String explanation) {
        this.explanation = explanation;
    }

    /** It names no project and no prefix, because callers who have not authenticated can read it. */
    public String explanation() {
        return explanation;
    }
}

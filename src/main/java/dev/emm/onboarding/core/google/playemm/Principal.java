package dev.emm.onboarding.core.google.playemm;

/** Whose token a call carries. That tells whose set-up is at fault when Google does not admit the call. */
enum Principal {
    EMM("Google does not admit this service to the Play EMM API. The request is not at fault:"
            + " an operator must check the service's credentials, and that the API is enabled."),

    ENTERPRISE("Google does not admit the enterprise's own account to the Play EMM API. This service's set-up is not"
            + " at fault: the customer must check that the account's project is active, and has the API enabled.");

    private final String notAdmitted;

    Principal(String notAdmitted) {
        this.notAdmitted = notAdmitted;
    }

    String notAdmitted() {
        return notAdmitted;
    }
}

package dev.emm.onboarding.sandbox.google.calls;

/** Every call that the simulated Google answers. */
public enum Method {
    GENERATE_SIGNUP_URL(Api.PLAY_EMM),
    COMPLETE_SIGNUP(Api.PLAY_EMM),
    ENROLL(Api.PLAY_EMM),
    GET_ENTERPRISE(Api.PLAY_EMM),
    LIST_ENTERPRISES(Api.PLAY_EMM),
    GET_SERVICE_ACCOUNT(Api.PLAY_EMM),
    SET_ACCOUNT(Api.PLAY_EMM),
    UNENROLL(Api.PLAY_EMM),
    LIST_KEYS(Api.PLAY_EMM),
    INSERT_KEY(Api.PLAY_EMM),
    DELETE_KEY(Api.PLAY_EMM),

    /** The master account's exchange of an assertion for an access token. */
    MASTER_TOKEN(Api.OAUTH),
    /** The same exchange by any other account. */
    TOKEN(Api.OAUTH),

    CREATE_SECRET(Api.SECRET_MANAGER),
    GET_SECRET(Api.SECRET_MANAGER),
    LIST_SECRETS(Api.SECRET_MANAGER),
    ADD_VERSION(Api.SECRET_MANAGER),
    ACCESS_VERSION(Api.SECRET_MANAGER),
    GET_VERSION(Api.SECRET_MANAGER),
    LIST_VERSIONS(Api.SECRET_MANAGER),
    DISABLE_VERSION(Api.SECRET_MANAGER),
    ENABLE_VERSION(Api.SECRET_MANAGER),
    DESTROY_VERSION(Api.SECRET_MANAGER),
    TEST_PERMISSIONS(Api.SECRET_MANAGER);

    /** The Google service that a method belongs to. */
    public enum Api {
        PLAY_EMM,
        OAUTH,
        SECRET_MANAGER
    }

    private final Api api;

    Method(Api api) {
        this.api = api;
    }

    public Api api() {
        return api;
    }

    /** Whether the call counts against Secret Manager's write quota. */
    public boolean isSecretWrite() {
        return switch (this) {
            case CREATE_SECRET, ADD_VERSION, DISABLE_VERSION, ENABLE_VERSION, DESTROY_VERSION -> true;
            default -> false;
        };
    }
}

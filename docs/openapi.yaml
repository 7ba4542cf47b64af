openapi: 3.1.0
info:
  title: emm-onboarding
  version: 0.4.0
  description: |
    Binds enterprises through Google's Play EMM API, and keeps their keys in Secret Manager. No reply holds a private key.

    A key is *valid* if Google has just given an access token for it. It is *authorized* if that token also has access to
    the enterprise. To *prove* a key is to read it back from Secret Manager and see that it is valid.

    Members without a value are left out. Later releases may add members and enumerated values to replies, so ignore
    those that you do not know. Requests are strict: an unknown member of a body is refused by name.
    Errors are RFC 9457 problems, except those of `POST /oauth/token`, which are OAuth's.
    Only a request that cannot be read as HTTP gets a bare 400, 414 or 431.
servers:
  - url: /
tags:
  - {name: Enrollment, description: How an enterprise comes to be recorded.}
  - {name: Provisioning, description: From an enrolled enterprise to a bound service account.}
  - {name: Lifecycle, description: "Access tokens, rotation, health and offboarding."}
  - {name: Directory, description: Enterprises and their audit trail.}

paths:
  /enterprises:
    post:
      operationId: enroll
      tags: [Enrollment]
      summary: Enrol with a one-time token
      description: |
        Needs `enterprises.write`. Sends the token to Google once, and does not keep it. If Google returns an id that is
        recorded already, earlier work is dropped, and the record stays (200) unless its key is no longer usable. Then it starts
        over (201). If that is not known within 5 s, the answer is 200 with `work` toward `ENROLLED`, which goes on.
      security: [{bearer: [enterprises.write]}]
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/EnrollRequest"}
            example: {token: one-time-token, primaryDomain: example.com}
      responses:
        "200": {$ref: "#/components/responses/Current"}
        "201": {$ref: "#/components/responses/Recorded"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "502": {$ref: "#/components/responses/OutcomeUnknown"}
        "503": {$ref: "#/components/responses/Unavailable"}
    get:
      operationId: listEnterprises
      tags: [Directory]
      summary: List enterprises
      description: Needs `enterprises.read`. Ordered by id. Filters combine, and must be sent again with each page.
      security: [{bearer: [enterprises.read]}]
      parameters:
        - {name: state, in: query, schema: {$ref: "#/components/schemas/State"}}
        - {name: domain, in: query, description: The primary domain., schema: {type: string}}
        - name: needsAttention
          in: query
          description: Whether its work is blocked or stalled, or its key is unhealthy or cannot be checked.
          schema: {type: boolean}
        - $ref: "#/components/parameters/PageSize"
        - $ref: "#/components/parameters/PageToken"
        - {name: healthReason, in: query, schema: {$ref: "#/components/schemas/HealthReason"}}
      responses:
        "200":
          description: One page. The last has no `nextPageToken`.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/EnterprisePage"}
              example:
                enterprises:
                  - {id: LC04ebru7b, state: ENROLLED, createdAt: "2026-12-20T09:29:58Z", updatedAt: "2026-12-20T09:29:58Z"}
                nextPageToken: ZUxDMDRlYnJ1N2I
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /enterprises/{id}:
    parameters:
      - $ref: "#/components/parameters/EnterpriseId"
    get:
      operationId: getEnterprise
      tags: [Directory]
      summary: Read an enterprise, or wait for its work
      description: |
        Needs `enterprises.read`. Answers at once. With `Prefer: wait=N`, it answers when the work ends or blocks, or
        when the time is up: with 200 in each case.
      security: [{bearer: [enterprises.read]}]
      parameters:
        - $ref: "#/components/parameters/Prefer"
      responses:
        "200": {$ref: "#/components/responses/Current"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}
    put:
      operationId: recordEnterprise
      tags: [Enrollment]
      summary: Record an enterprise that was enrolled elsewhere
      description: Needs `enterprises.write`. Takes no body. Asks Google for the enterprise, unless it is recorded (200).
      security: [{bearer: [enterprises.write]}]
      responses:
        "200": {$ref: "#/components/responses/Current"}
        "201": {$ref: "#/components/responses/Recorded"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: offboard
      tags: [Lifecycle]
      summary: Unenrol, then disable the keys
      description: |
        Needs `enterprises.admin`. Takes over from any other work. The record stays, as `UNENROLLED`.

        This request destroys nothing. If Google confirms the unenrolment, the secret's versions are disabled, and the
        service destroys them after `emm.secrets.retention` (30 days). Until then they are billed, and a new enrolment or
        an import cancels their destruction. If Google shows that the enterprise had ended already, the versions stay
        enabled, and only the keys of deleted accounts are destroyed after that time.

        To erase the keys at once, an operator deletes the enterprise's secret after this request, and its copy in the mirror.
      security: [{bearer: [enterprises.admin]}]
      parameters:
        - name: force
          in: query
          description: Always ends the record, without asking Google. It disables the versions that it can, and they are never destroyed.
          schema: {type: boolean, default: false}
        - name: erase
          in: query
          description: |
            Removes the name, the domain and the rest of Google's profile from the database. The id, the account and the
            events stay. The enterprise must be `UNENROLLED` already: otherwise the answer is 409, and nothing changes.
          schema: {type: boolean, default: false}
        - $ref: "#/components/parameters/Prefer"
      responses:
        "200":
          description: The enterprise is unenrolled.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Enterprise"}
              example: {id: LC04ebru7b, state: UNENROLLED, createdAt: "2026-12-20T09:29:58Z", updatedAt: "2027-06-01T14:00:00Z"}
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /signups:
    post:
      operationId: startSignup
      tags: [Enrollment]
      summary: Start a sign-up
      description: |
        Needs `enterprises.write`. Send the customer's admin to `url`. Google sends the browser back to `callbackUrl`,
        with `signupId` and `enterpriseToken` added to its query.
      security: [{bearer: [enterprises.write]}]
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SignupRequest"}
            example: {callbackUrl: "https://console.example/callback", adminEmail: admin@example.com}
      responses:
        "201":
          description: The sign-up, with its `url`.
          headers:
            Location: {$ref: "#/components/headers/Location"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Signup"}
              example:
                id: 7c9e6679-7425-40de-944b-e07fc1f90ae7
                url: https://play.google.com/work/adminsignup?token=opaque
                state: PENDING
                expiresAt: "2026-12-21T09:29:00Z"
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /signups/{id}:
    parameters:
      - $ref: "#/components/parameters/SignupId"
    get:
      operationId: getSignup
      tags: [Enrollment]
      summary: Read a sign-up
      description: Needs `enterprises.read`. Leaves out `url`, with which a reader could sign up in the customer's place.
      security: [{bearer: [enterprises.read]}]
      responses:
        "200":
          description: The sign-up.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Signup"}
              example:
                id: 7c9e6679-7425-40de-944b-e07fc1f90ae7
                state: COMPLETED
                enterpriseId: LC04ebru7b
                expiresAt: "2026-12-21T09:29:00Z"
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /signups/{id}/complete:
    parameters:
      - $ref: "#/components/parameters/SignupId"
    post:
      operationId: completeSignup
      tags: [Enrollment]
      summary: Complete a sign-up
      description: Needs `enterprises.write`. Google sees each token once, and a repeat gets 200. After a refusal, a different token may still complete the sign-up until it expires, with five tries in all.
      security: [{bearer: [enterprises.write]}]
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/CompleteSignupRequest"}
            example: {enterpriseToken: token-from-the-callback}
      responses:
        "200": {$ref: "#/components/responses/Current"}
        "201": {$ref: "#/components/responses/Recorded"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "502": {$ref: "#/components/responses/OutcomeUnknown"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /enterprises/{id}/service-account:
    parameters:
      - $ref: "#/components/parameters/EnterpriseId"
    post:
      operationId: provision
      tags: [Provisioning]
      summary: Mint a key, store it, prove it and bind its account
      description: |
        Needs `enterprises.write`. The main job. Equal requests join the same work and share one key. Blocked work is
        resumed. The answer is 200 if nothing was left to do, and 409 `out-of-order` once the enterprise is bound.
      security: [{bearer: [enterprises.write]}]
      parameters:
        - $ref: "#/components/parameters/Prefer"
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ProvisionRequest"}
            examples:
              bind: {summary: Go all the way, value: {}}
              hold: {summary: Stop before binding, value: {keyType: pkcs12, bind: false}}
      responses:
        "200": {$ref: "#/components/responses/Current"}
        "201": {$ref: "#/components/responses/Finished"}
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}
    put:
      operationId: importKey
      tags: [Provisioning]
      summary: Import a key file, or adopt the stored key
      description: |
        Needs `enterprises.admin`. Proves the key, stores it, and binds its account unless `alreadyBound`.
        With an empty body, it adopts a stored key: the newest valid one or, with `alreadyBound`, the newest authorized one.
      security: [{bearer: [enterprises.admin]}]
      parameters:
        - name: alreadyBound
          in: query
          description: The key's account is bound already, so the key must be authorized. The record is created if there is none.
          schema: {type: boolean, default: false}
        - name: accountEmail
          in: query
          description: The key's account. A file that names none (PKCS#12, PEM) needs it; any other must agree with it.
          schema: {type: string}
        - name: adopt
          in: query
          description: Guards against a mistake. Send false with a key file, so that an empty file is refused. Send true to adopt a stored key, so that a body is refused. Without it, an empty body adopts.
          schema: {type: boolean}
        - name: validateOnly
          in: query
          description: Runs every check and stores nothing. The answer is 204, or the problem.
          schema: {type: boolean, default: false}
        - $ref: "#/components/parameters/Prefer"
      requestBody:
        description: A JSON, PKCS#12 or PEM key, also quoted, encoded, within an API's reply or as a form's upload. The content type is ignored.
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "201": {$ref: "#/components/responses/Finished"}
        "202": {$ref: "#/components/responses/Accepted"}
        "204": {description: "With `validateOnly`: the key passed every check."}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /enterprises/{id}/account:
    parameters:
      - $ref: "#/components/parameters/EnterpriseId"
    put:
      operationId: bindAccount
      tags: [Provisioning]
      summary: Bind the account of a stored key
      description: |
        Needs `enterprises.write`. Takes no body. For a key that was issued with `bind: false`, which is proved again
        first. The answer is 200 also when the enterprise is bound already.
      security: [{bearer: [enterprises.write]}]
      parameters:
        - $ref: "#/components/parameters/Prefer"
      responses:
        "200": {$ref: "#/components/responses/Current"}
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /enterprises/{id}/access-token:
    parameters:
      - $ref: "#/components/parameters/EnterpriseId"
    post:
      operationId: issueAccessToken
      tags: [Lifecycle]
      summary: Get a bound enterprise's access token
      description: |
        Needs `enterprises.token`. The scope `enterprises.token:<id>` does too, for that one enterprise. Takes no body.
        Callers share one token, which is refreshed ten minutes before it expires. If the refresh fails, the old token is
        served until it expires.
      security: [{bearer: [enterprises.token]}]
      responses:
        "200":
          description: A token for the Play EMM API, as the enterprise's own account.
          headers:
            Cache-Control: {required: true, schema: {type: string, enum: [no-store]}}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/AccessToken"}
              example: {accessToken: opaque-access-token, expiresAt: "2026-12-20T10:30:00Z"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /oauth/token:
    post:
      operationId: exchangeToken
      tags: [Lifecycle]
      summary: Exchange a caller's JWT for an enterprise's access token
      description: |
        An RFC 8693 token exchange, as Google's auth libraries make it for an `external_account` file. It takes no bearer
        header: `subject_token` passes the same checks, and needs `enterprises.token` or `enterprises.token:<id>`.
      security: []
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: "#/components/schemas/TokenExchangeForm"}
      responses:
        "200":
          description: The same token as `access-token` gives.
          headers:
            Cache-Control: {required: true, schema: {type: string, enum: [no-store]}}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ExchangedToken"}
              example:
                access_token: opaque-access-token
                issued_token_type: urn:ietf:params:oauth:token-type:access_token
                token_type: Bearer
                expires_in: 3599
                scope: https://www.googleapis.com/auth/androidenterprise
        "400":
          description: |
            `invalid_request`: the form is wrong. `unsupported_grant_type`: it asks for another grant.
            `invalid_grant`: the JWT failed the check that is named.
            `invalid_target`: the enterprise is not this caller's, is unknown or not bound, or its key is dead.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/OAuthError"}
              example: {error: invalid_grant, error_description: The token has expired (exp).}
        "500":
          description: "`server_error`: the service's log has the cause."
          content:
            application/json:
              schema: {$ref: "#/components/schemas/OAuthError"}
              example: {error: server_error, error_description: The request failed.}
        "503":
          description: "`temporarily_unavailable`: send the same request again."
          headers:
            Retry-After: {$ref: "#/components/headers/RetryAfter"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/OAuthError"}
              example: {error: temporarily_unavailable, error_description: Too many requests are waiting for Google. Try again shortly.}

  /enterprises/{id}/service-account/keys:
    parameters:
      - $ref: "#/components/parameters/EnterpriseId"
    get:
      operationId: listKeys
      tags: [Lifecycle]
      summary: List the bound account's keys at Google
      description: Needs `enterprises.read`. Google's reference says that `serviceAccountKeys` closed on 2025-09-30; a refusal is 422.
      security: [{bearer: [enterprises.read]}]
      responses:
        "200":
          description: The keys' ids and types.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/KeyList"}
              example: {keys: [{id: 3f9c, type: googleCredentials, current: true}]}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}
    post:
      operationId: rotateKey
      tags: [Lifecycle]
      summary: Rotate the key
      description: |
        Needs `enterprises.admin`. Adds a key, proves it, switches to it, waits out `emm.rotation.overlap` and deletes the
        old one. The overlap is part of the work, so expect 202 unless `immediate`. Google's reference says that
        `serviceAccountKeys` closed on 2025-09-30; a refusal to add the key is 422, and changes nothing.
      security: [{bearer: [enterprises.admin]}]
      parameters:
        - $ref: "#/components/parameters/Prefer"
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/RotateRequest"}
            example: {immediate: false}
      responses:
        "201": {$ref: "#/components/responses/Finished"}
        "202": {$ref: "#/components/responses/Accepted"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /enterprises/{id}/health-check:
    parameters:
      - $ref: "#/components/parameters/EnterpriseId"
    post:
      operationId: checkHealth
      tags: [Lifecycle]
      summary: Check the stored key now
      description: |
        Needs `enterprises.write`. Takes no body. Checks whether the stored key is authorized, and reports in `health`. A bad
        key also gives 200. If a stray version has taken the place of the secret's `latest`, that is restored.
      security: [{bearer: [enterprises.write]}]
      parameters:
        - $ref: "#/components/parameters/Prefer"
        - $ref: "#/components/parameters/IdempotencyKey"
      responses:
        "200": {$ref: "#/components/responses/Current"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/UnsupportedMediaType"}
        "422": {$ref: "#/components/responses/Unprocessable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /enterprises/{id}/events:
    parameters:
      - $ref: "#/components/parameters/EnterpriseId"
    get:
      operationId: listEnterpriseEvents
      tags: [Directory]
      summary: Read one enterprise's events
      description: |
        Needs `enterprises.read`. Oldest first. The last page has no `nextPageToken`. Filters combine, and must be sent
        again with each page.
      security: [{bearer: [enterprises.read]}]
      parameters:
        - $ref: "#/components/parameters/PageSize"
        - $ref: "#/components/parameters/PageToken"
        - {name: type, in: query, schema: {$ref: "#/components/schemas/EventType"}}
        - {name: since, in: query, description: Only events at this time or later., schema: {type: string, format: date-time}}
        - {name: until, in: query, description: Only events before this time., schema: {type: string, format: date-time}}
      responses:
        "200": {$ref: "#/components/responses/Events"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /events:
    get:
      operationId: listEvents
      tags: [Directory]
      summary: Follow all events
      description: |
        Needs `enterprises.read`. Oldest first. `nextPageToken` is always there: a consumer that keeps the last one
        misses no event. Ids need not ascend, so do not use them as a cursor.
      security: [{bearer: [enterprises.read]}]
      parameters:
        - $ref: "#/components/parameters/PageSize"
        - $ref: "#/components/parameters/PageToken"
      responses:
        "200": {$ref: "#/components/responses/Events"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthenticated"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "500": {$ref: "#/components/responses/InternalError"}
        "503": {$ref: "#/components/responses/Unavailable"}

webhooks:
  event:
    post:
      operationId: receiveEvent
      tags: [Directory]
      summary: Receive a pushed event
      description: |
        The service sends this to each endpoint in `emm.webhooks`, as [Standard Webhooks](https://www.standardwebhooks.com/)
        describes. An event arrives at least once, and each enterprise's events arrive in order.
      security: []
      parameters:
        - name: webhook-id
          in: header
          required: true
          description: The same for every attempt, and never used for another event. Use it to ignore repeats.
          schema: {type: string}
        - name: webhook-timestamp
          in: header
          required: true
          description: The time of this attempt, in seconds since 1970.
          schema: {type: integer, format: int64}
        - name: webhook-signature
          in: header
          required: true
          description: One `v1` signature for each of the endpoint's secrets, separated by spaces.
          schema: {type: string}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/EventWebhook"}
            example:
              type: BOUND
              timestamp: "2026-03-01T09:30:02.417Z"
              data: {id: 6, enterpriseId: LC02my9vtl, type: BOUND, actor: console, at: "2026-03-01T09:30:02.417Z", from: BINDING, to: BOUND}
      responses:
        2XX: {description: The event is delivered.}
        default: {description: "The event is sent again later. A redirect is not followed."}

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: |
        A JWT from the configured issuer. Each operation needs one permission, and none implies another. A caller holds it
        through the scope `enterprises.<permission>` in a claim that `emm.access.claims` names, or because its subject is listed in `emm.access.<permission>`.

  parameters:
    EnterpriseId:
      name: id
      in: path
      required: true
      description: Google's id for the enterprise. Case matters.
      schema: {$ref: "#/components/schemas/EnterpriseId"}
    SignupId:
      name: id
      in: path
      required: true
      schema: {type: string, format: uuid}
    Prefer:
      name: Prefer
      in: header
      description: |
        `wait=N` waits up to N seconds, at most 60, for the work to end; `respond-async` does not wait. A request that
        starts work waits for 10 by default.
      schema: {type: string}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: |
        1 to 255 printable ASCII characters without `"` or `\`, quoted or bare; a UUID will do. For 72 hours, this caller's
        repeat gets the first request's outcome, with the resource as it stands now. A 503 is not kept.
      schema: {type: string}
    PageSize:
      name: pageSize
      in: query
      description: 0 means the default, and more than 500 means 500.
      schema: {type: integer, minimum: 0, default: 100}
    PageToken:
      name: pageToken
      in: query
      description: The `nextPageToken` of the page before.
      schema: {type: string}

  headers:
    Location:
      required: true
      description: The path at which to read the resource.
      schema: {type: string, pattern: "^(/.+)?/(enterprises|signups)/[A-Za-z0-9_-]+$"}
    RetryAfter:
      required: true
      description: How many seconds to wait.
      schema: {type: integer, minimum: 1}

  responses:
    Current:
      description: The enterprise as it stands.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Enterprise"}
          examples:
            bound: {$ref: "#/components/examples/Bound"}
            working: {$ref: "#/components/examples/Working"}
            blocked: {$ref: "#/components/examples/Blocked"}
    Recorded:
      description: The enterprise is recorded.
      headers:
        Location: {$ref: "#/components/headers/Location"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Enterprise"}
          examples:
            enrolled: {$ref: "#/components/examples/Enrolled"}
    Finished:
      description: The work has reached its goal.
      headers:
        Location: {$ref: "#/components/headers/Location"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Enterprise"}
          examples:
            bound: {$ref: "#/components/examples/Bound"}
    Accepted:
      description: The work goes on, and needs no second request. Read `Location` with `Prefer` to wait for it.
      headers:
        Location: {$ref: "#/components/headers/Location"}
        Retry-After: {$ref: "#/components/headers/RetryAfter"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Enterprise"}
          examples:
            working: {$ref: "#/components/examples/Working"}
    Events:
      description: One page of events.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/EventPage"}
          example:
            events:
              - {id: 6, enterpriseId: LC04ebru7b, type: BOUND, actor: console, at: "2026-12-20T09:30:02Z", from: BINDING, to: BOUND, keyId: 3f9c}
            nextPageToken: ZjY
    BadRequest:
      description: "`invalid-request`: `detail` names the cause, and `field` the member, parameter or header."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:invalid-request
            title: Invalid request
            status: 400
            detail: primaryDomain is required.
            field: primaryDomain
    Unauthenticated:
      description: "`unauthenticated`: the token is missing or not valid."
      headers:
        WWW-Authenticate: {required: true, schema: {type: string, pattern: ^Bearer}}
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:unauthenticated
            title: Not authenticated
            status: 401
            detail: "Send a JWT in the header Authorization: Bearer."
    Forbidden:
      description: "`forbidden`: the caller lacks the operation's permission."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:forbidden
            title: Permission missing
            status: 403
            detail: This route needs the scope enterprises.write, or the token's subject in emm.access.write.
    NotFound:
      description: "`enterprise-not-found` or `signup-not-found`: nothing is recorded under this id."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:enterprise-not-found
            title: No such enterprise
            status: 404
            detail: No enterprise LC04ebru7b is recorded. Enrol it, or record it with PUT /enterprises/LC04ebru7b.
    NotAcceptable:
      description: "`not-acceptable`: `Accept` does not admit `application/json`."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:not-acceptable
            title: Not acceptable
            status: 406
            detail: The Accept header must admit application/json.
    Conflict:
      description: |
        - `out-of-order`: `state` does not allow this request, or another has taken over from its work.
        - `work-in-progress`: other work has not ended. Wait for it, then ask again.
        - `key-lost`: the key's version is gone or disabled, or the key is dead and may be bound.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:out-of-order
            title: Out of order
            status: 409
            detail: The enterprise is bound, so Google mints no further key.
            state: BOUND
    TooLarge:
      description: "`too-large`: the body exceeds 64 KiB."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:too-large
            title: Request too large
            status: 413
            detail: The body must not exceed 64 KiB.
    UnsupportedMediaType:
      description: "`unsupported-media-type`: the body is compressed, or is not declared as JSON where JSON is expected."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:unsupported-media-type
            title: Unsupported media type
            status: 415
            detail: Send the body as it is, with no Content-Encoding.
    Unprocessable:
      description: |
        - `google-refused`: Google understood the call and said no.
        - `key-rejected`: Google gives no token for the key. It is dead, or too new.
        - `account-not-allowed`: the account is the EMM's own, or is recorded for another enterprise.
        - `idempotency-key-reused`: the key came with another request before.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:google-refused
            title: Google refused
            status: 422
            detail: Google refused enroll. Check the token and the domain. A token works once, and for its own domain.
            googleStatus: 400
            googleReason: INVALID_ARGUMENT
    InternalError:
      description: "`internal-error`: a fault in the service."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:internal-error
            title: Internal error
            status: 500
            detail: The request failed. The service's log has the cause.
    OutcomeUnknown:
      description: "`outcome-unknown`: the one-time token may be spent. Look at `candidates`, or start another sign-up."
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:outcome-unknown
            title: Outcome unknown
            status: 502
            detail: Google enrolled the enterprise, but the database is out of reach. Record the candidate with PUT /enterprises/{id}.
            candidates: [LC04ebru7b]
    Unavailable:
      description: "`unavailable`: the service, or something that it needs, cannot answer now. Send the same request again."
      headers:
        Retry-After: {$ref: "#/components/headers/RetryAfter"}
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example:
            type: urn:emm-onboarding:unavailable
            title: Unavailable
            status: 503
            detail: Secret Manager's write quota is used up for the moment.

  schemas:
    EnrollRequest:
      type: object
      required: [token, primaryDomain]
      additionalProperties: false
      properties:
        token: {type: string, minLength: 1, maxLength: 2048, description: The enrolment token from the customer's admin.}
        primaryDomain: {type: string, description: The domain for which the token was issued.}
    SignupRequest:
      type: object
      required: [callbackUrl]
      additionalProperties: false
      properties:
        callbackUrl:
          type: string
          maxLength: 2048
          description: HTTPS, or HTTP on loopback. If `emm.signup.callback-hosts` is set, its host must be there.
        adminEmail: {type: string, description: Fills in Google's form.}
        allowedDomains:
          type: array
          maxItems: 50
          items: {type: string}
          description: The domains that the admin's address may have, each as `example.com` or `*.example.com`. Google always admits personal addresses.
    CompleteSignupRequest:
      type: object
      required: [enterpriseToken]
      additionalProperties: false
      properties:
        enterpriseToken: {type: string, minLength: 1, maxLength: 2048, description: "From the callback's query, decoded."}
    ProvisionRequest:
      type: object
      additionalProperties: false
      properties:
        keyType: {$ref: "#/components/schemas/KeyType"}
        bind: {type: boolean, default: true, description: "If false, the work stops at `KEY_VERIFIED`. Binding cannot be undone."}
        replaceKey: {type: boolean, default: false, description: "Mints a new key, which voids the stored one."}
    RotateRequest:
      type: object
      additionalProperties: false
      properties:
        immediate: {type: boolean, default: false, description: Deletes the old key with no overlap.}

    EnterpriseId: {type: string, pattern: "^[A-Za-z0-9_-]{1,128}$"}
    Enterprise:
      type: object
      required: [id, state, createdAt, updatedAt]
      properties:
        id: {$ref: "#/components/schemas/EnterpriseId"}
        name: {type: string}
        primaryDomain: {type: string, description: "Not unique, and some enterprises have none."}
        enterpriseType: {type: string, description: As Google gives it. Health checks refresh the profile.}
        managedGoogleDomainType: {type: string, description: As Google gives it.}
        administrators:
          type: array
          items: {type: string}
          description: The admins' email addresses, if Google gives any. They are dropped at offboarding.
        state: {$ref: "#/components/schemas/State"}
        serviceAccount: {$ref: "#/components/schemas/ServiceAccount"}
        work: {$ref: "#/components/schemas/Work"}
        health: {$ref: "#/components/schemas/Health"}
        createdAt: {type: string, format: date-time}
        updatedAt: {type: string, format: date-time}
    State:
      type: string
      enum: [ENROLLED, KEY_REQUESTED, KEY_STORED, KEY_VERIFIED, BINDING, BOUND, UNENROLLING, UNENROLLED]
    ServiceAccount:
      type: object
      required: [email, keyType, secretVersion, issuedAt]
      properties:
        email: {type: string}
        keyId: {type: string, description: "Absent for an imported PKCS#12 key, whose file does not name it."}
        keyType: {$ref: "#/components/schemas/KeyType"}
        secretVersion: {type: string, description: The Secret Manager version that holds the key file.}
        issuedAt: {type: string, format: date-time, description: When the key was minted or imported.}
        mirrored: {type: boolean, description: Whether this key has been read back from the mirror. Absent if there is no mirror.}
    KeyType:
      type: string
      description: The key file's format. A request that leaves it out means `googleCredentials`, which is JSON.
      enum: [googleCredentials, pkcs12]
    Work:
      type: object
      description: Absent when the enterprise is at rest.
      required: [goal, status, attempts]
      properties:
        goal: {$ref: "#/components/schemas/Goal"}
        status: {$ref: "#/components/schemas/WorkStatus"}
        stalled:
          type: boolean
          description: It is present, and true, once the work has been failing for `emm.work.stall-after`. It goes on trying.
        attempts: {type: integer, minimum: 0, description: How often the current step has been put off.}
        nextAttemptAt: {type: string, format: date-time}
        problem: {$ref: "#/components/schemas/Problem"}
    Goal:
      type: string
      description: |
        `ENROLLED` reconciles a record that has a key, after a new enrolment. `LATEST_RESTORED` repairs what a health check has
        found: it adopts a stored key that is authorized, or stores the current key again as the secret's newest version.
      enum: [ENROLLED, KEY_VERIFIED, BOUND, KEY_IMPORTED, KEY_ROTATED, LATEST_RESTORED, UNENROLLED]
    WorkStatus:
      type: string
      description: "`RUNNING` work goes on by itself, whatever its `problem`. `BLOCKED` work waits for a caller."
      enum: [RUNNING, BLOCKED]
    Health:
      type: object
      description: The result of the last check of the current key. A check that has no result leaves it as it is.
      required: [status, checkedAt]
      properties:
        status: {$ref: "#/components/schemas/HealthStatus"}
        reason: {$ref: "#/components/schemas/HealthReason"}
        checkedAt: {type: string, format: date-time}
        failingSince: {type: string, format: date-time, description: "Since when checks have been unable to tell, if the last one was."}
    HealthStatus:
      type: string
      description: |
        `REJECTED` means that the key is not valid, or is no longer authorized. `UNKNOWN` means that no check has had a
        result yet. A request for a health check that has no result also answers `UNKNOWN`, instead of an earlier `OK`.
      enum: [OK, REJECTED, SECRET_MISSING, UNKNOWN]
    HealthReason:
      type: string
      description: |
        Why the status is `REJECTED` or `SECRET_MISSING`.
        - `KEY_REJECTED`: Google gives no token for the key. It is dead, or Google has an incident. Cached tokens are still served.
        - `NOT_BOUND`: the key is valid, but its account is no longer authorized for the enterprise.
        - `UNENROLLED`: neither the key nor the master account has access, so the customer's admin has ended the enrolment.
        - `VERSION_DISABLED`: the secret version that holds the key is disabled.
        - `SECRET_GONE`: that version or its whole secret no longer exists, or the version holds something else.
      enum: [KEY_REJECTED, NOT_BOUND, UNENROLLED, VERSION_DISABLED, SECRET_GONE]
    EnterprisePage:
      type: object
      required: [enterprises]
      properties:
        enterprises: {type: array, items: {$ref: "#/components/schemas/Enterprise"}}
        nextPageToken: {type: string}
    Signup:
      type: object
      required: [id, state, expiresAt]
      properties:
        id: {type: string, format: uuid}
        url: {type: string, description: "Google's sign-up page. Only in the answer to `POST /signups`, until the sign-up ends."}
        state: {$ref: "#/components/schemas/SignupState"}
        enterpriseId: {$ref: "#/components/schemas/EnterpriseId"}
        expiresAt: {type: string, format: date-time}
    SignupState:
      type: string
      description: After `FAILED`, a different `enterpriseToken` may still complete it. After `UNKNOWN` or `EXPIRED`, start another sign-up.
      enum: [PENDING, COMPLETING, COMPLETED, FAILED, UNKNOWN, EXPIRED]
    AccessToken:
      type: object
      required: [accessToken, expiresAt]
      properties:
        accessToken: {type: string}
        expiresAt: {type: string, format: date-time}
    TokenExchangeForm:
      type: object
      description: Other parameters are ignored, except `actor_token`, which is refused.
      required: [grant_type, audience, subject_token, subject_token_type]
      properties:
        grant_type: {type: string, default: "urn:ietf:params:oauth:grant-type:token-exchange"}
        audience: {type: string, description: "`enterprises/<id>`"}
        subject_token: {type: string, description: The caller's JWT.}
        subject_token_type: {type: string, default: "urn:ietf:params:oauth:token-type:jwt", description: The types `id_token` and `access_token` are taken as the same.}
        requested_token_type: {type: string, default: "urn:ietf:params:oauth:token-type:access_token"}
        scope: {type: string, description: Ignored. The token is always for Play EMM alone.}
    ExchangedToken:
      type: object
      required: [access_token, issued_token_type, token_type, expires_in, scope]
      properties:
        access_token: {type: string}
        issued_token_type: {type: string}
        token_type: {type: string}
        expires_in: {type: integer, description: The seconds that remain.}
        scope: {type: string}
    OAuthError:
      type: object
      required: [error, error_description]
      properties:
        error: {type: string, enum: [invalid_request, unsupported_grant_type, invalid_grant, invalid_target, temporarily_unavailable, server_error]}
        error_description: {type: string}
    KeyList:
      type: object
      required: [keys]
      properties:
        keys: {type: array, items: {$ref: "#/components/schemas/Key"}}
    Key:
      type: object
      required: [id, current]
      properties:
        id: {type: string}
        type: {type: string, description: As Google names it.}
        current: {type: boolean, description: Whether its id is the enterprise's `serviceAccount.keyId`.}
    EventPage:
      type: object
      required: [events]
      properties:
        events: {type: array, items: {$ref: "#/components/schemas/Event"}}
        nextPageToken: {type: string}
    Event:
      type: object
      description: |
        `from` and `to` are there when the state changed. An enterprise's first event has no `from`.
        Only `KEY_UNHEALTHY` has a `reason`.
      required: [id, enterpriseId, type, actor, at]
      properties:
        id: {type: integer, format: int64}
        enterpriseId: {$ref: "#/components/schemas/EnterpriseId"}
        type: {$ref: "#/components/schemas/EventType"}
        actor: {type: string, description: "The subject of the caller's token, or `system`."}
        at: {type: string, format: date-time}
        from: {$ref: "#/components/schemas/State"}
        to: {$ref: "#/components/schemas/State"}
        keyId:
          type: string
          description: The key that was current after the event. For `OLD_KEY_KEPT` and `KEY_DESTROYED`, the key that it is about.
        secretVersion: {type: string, description: "For `KEY_IMPORTED` and `KEY_DESTROYED`: the version."}
        reason: {$ref: "#/components/schemas/HealthReason"}
    EventWebhook:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {$ref: "#/components/schemas/EventType"}
        timestamp: {type: string, format: date-time, description: When the event happened.}
        data: {$ref: "#/components/schemas/Event"}
    EventType:
      type: string
      enum: [ENROLLED, REENROLLED, KEY_REQUESTED, KEY_REQUEST_REFUSED, KEY_STORED, KEY_VERIFIED, BINDING,
             BINDING_WITHDRAWN, BOUND, KEY_IMPORTED, KEY_ROTATED, OLD_KEY_RETIRED, LATEST_RESTORED, TOKEN_ISSUED,
             UNENROLLING, UNENROLLED, UNENROLLED_BY_FORCE, ERASED, WORK_BLOCKED, WORK_FAILED, WORK_STALLED,
             KEY_UNHEALTHY, KEY_HEALTHY, OLD_KEY_KEPT, KEY_DESTROYED]
    Problem:
      type: object
      description: An RFC 9457 problem. Decide by `type`; `detail` is for people, and its words can change.
      required: [type, title, status, detail]
      properties:
        type: {$ref: "#/components/schemas/ProblemType"}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        field: {type: string, description: "The member, parameter or header that is wrong."}
        state: {type: string, description: The state of the enterprise or the sign-up.}
        googleStatus: {type: integer, description: The HTTP status of Google's reply.}
        googleReason: {type: string, description: Google's reason code. Its message is never passed on.}
        googleCause: {type: string, description: "Secret Manager's finer reason code, such as `SERVICE_DISABLED`, if it gave one."}
        candidates:
          type: array
          items: {$ref: "#/components/schemas/EnterpriseId"}
          description: Unrecorded enterprises, of which one may be this enrolment's.
    ProblemType:
      type: string
      description: |
        Each operation's responses explain its problems. `not-found` (404) and `method-not-allowed` (405) answer requests
        that match no operation. `key-not-ready` appears only in `work.problem`, while Google does not accept a new key yet.
      enum:
        - urn:emm-onboarding:invalid-request
        - urn:emm-onboarding:unauthenticated
        - urn:emm-onboarding:forbidden
        - urn:emm-onboarding:not-found
        - urn:emm-onboarding:enterprise-not-found
        - urn:emm-onboarding:signup-not-found
        - urn:emm-onboarding:method-not-allowed
        - urn:emm-onboarding:not-acceptable
        - urn:emm-onboarding:out-of-order
        - urn:emm-onboarding:work-in-progress
        - urn:emm-onboarding:key-lost
        - urn:emm-onboarding:too-large
        - urn:emm-onboarding:unsupported-media-type
        - urn:emm-onboarding:google-refused
        - urn:emm-onboarding:key-rejected
        - urn:emm-onboarding:account-not-allowed
        - urn:emm-onboarding:idempotency-key-reused
        - urn:emm-onboarding:internal-error
        - urn:emm-onboarding:outcome-unknown
        - urn:emm-onboarding:unavailable
        - urn:emm-onboarding:key-not-ready

  examples:
    Enrolled:
      summary: Enrolled
      value:
        id: LC04ebru7b
        name: Example, Inc
        primaryDomain: example.com
        state: ENROLLED
        createdAt: "2026-12-20T09:29:58Z"
        updatedAt: "2026-12-20T09:29:58Z"
    Working:
      summary: Waiting for a new key to work
      value:
        id: LC04ebru7b
        name: Example, Inc
        primaryDomain: example.com
        state: KEY_STORED
        serviceAccount:
          email: w1@example.iam.gserviceaccount.com
          keyId: 3f9c
          keyType: googleCredentials
          secretVersion: projects/acme/secrets/emm-esa-LC04ebru7b/versions/1
          issuedAt: "2026-12-20T09:30:00Z"
        work:
          goal: BOUND
          status: RUNNING
          attempts: 2
          nextAttemptAt: "2026-12-20T09:30:04Z"
          problem:
            type: urn:emm-onboarding:key-not-ready
            title: The key does not work yet
            status: 503
            detail: Google does not accept the new key yet.
        createdAt: "2026-12-20T09:29:58Z"
        updatedAt: "2026-12-20T09:30:02Z"
    Blocked:
      summary: Blocked by a refusal
      value:
        id: LC04ebru7b
        name: Example, Inc
        primaryDomain: example.com
        state: ENROLLED
        work:
          goal: BOUND
          status: BLOCKED
          attempts: 0
          problem:
            type: urn:emm-onboarding:google-refused
            title: Google refused
            status: 422
            detail: Google refused getServiceAccount. If the enterprise is bound already, import its key. Otherwise ask again.
            googleStatus: 400
        createdAt: "2026-12-20T09:29:58Z"
        updatedAt: "2026-12-20T09:30:00Z"
    Bound:
      summary: Bound
      value:
        id: LC04ebru7b
        name: Example, Inc
        primaryDomain: example.com
        state: BOUND
        serviceAccount:
          email: w1@example.iam.gserviceaccount.com
          keyId: 3f9c
          keyType: googleCredentials
          secretVersion: projects/acme/secrets/emm-esa-LC04ebru7b/versions/1
          issuedAt: "2026-12-20T09:30:00Z"
        health: {status: OK, checkedAt: "2026-12-20T09:30:02Z"}
        createdAt: "2026-12-20T09:29:58Z"
        updatedAt: "2026-12-20T09:30:02Z"

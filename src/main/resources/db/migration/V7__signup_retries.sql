-- A different enterprise token may still complete a FAILED sign-up. Its completion token waits in a column of its own,
-- because token_ends_with_signup and earlier releases expect completion_token to be empty in that state.
ALTER TABLE signup
    ADD COLUMN retry_token    text,
    -- SHA-256 digests of the enterprise tokens that Google has refused, which are never sent again.
    ADD COLUMN refused_tokens text[];

-- The table holds only a few days of sign-ups.
CREATE INDEX signup_retryable ON signup (expires_at) WHERE retry_token IS NOT NULL;

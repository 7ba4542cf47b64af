-- One row: the schedule of Secret Manager writes that all replicas share.
CREATE TABLE write_quota (
    singleton    boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    -- Every moment before this one is reserved.
    next_free_at timestamptz NOT NULL,
    -- When the last caller that was refused is to come back.
    queue_end    timestamptz NOT NULL,
    -- How many writes have been logged.
    writes       bigint NOT NULL DEFAULT 0
);

INSERT INTO write_quota (next_free_at, queue_end) VALUES (now(), now());

-- Reserves the next free moment and the time that the writes cost. If that moment is too far away, it reserves
-- nothing, and `turn` is when to ask again: after all who were refused before.
CREATE FUNCTION reserve_writes(
    cost interval, longest_wait interval, OUT granted boolean, OUT asked_at timestamptz, OUT turn timestamptz)
LANGUAGE plpgsql AS $$
BEGIN
    SELECT next_free_at INTO turn FROM write_quota FOR UPDATE;
    -- Not now(), which is from before the wait for the lock.
    asked_at := clock_timestamp();
    turn := greatest(turn, asked_at);
    granted := turn <= asked_at + longest_wait;
    IF granted THEN
        UPDATE write_quota SET next_free_at = turn + cost;
    ELSE
        UPDATE write_quota SET queue_end = greatest(queue_end + cost, turn - longest_wait / 2)
        RETURNING queue_end INTO turn;
    END IF;
END $$;

-- A ring of the latest writes, with as many slots as the quota has writes.
CREATE TABLE write_log (
    slot    integer PRIMARY KEY,
    sent_at timestamptz NOT NULL
);

-- Logs a write that is about to be sent. Its `turn` is now, or else when its slot's last write leaves the window.
CREATE FUNCTION log_write(quota integer, window_length interval, OUT asked_at timestamptz, OUT turn timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
    next_slot integer;
BEGIN
    UPDATE write_quota SET writes = writes + 1 RETURNING writes % quota INTO next_slot;
    asked_at := clock_timestamp();
    INSERT INTO write_log VALUES (next_slot, asked_at)
    ON CONFLICT (slot) DO UPDATE SET sent_at = greatest(asked_at, write_log.sent_at + window_length)
    RETURNING sent_at INTO turn;
END $$;

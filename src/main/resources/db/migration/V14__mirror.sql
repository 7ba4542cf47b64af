-- Every statement here changes the catalog only, and gives up soon if a long transaction holds the table.
SET LOCAL lock_timeout = '3s';

-- Where a key was read back from the mirror, and which key that was.
ALTER TABLE enterprise
    ADD COLUMN mirror_project         text,
    ADD COLUMN mirrored_key_issued_at timestamptz;

-- One row, once a replica has had a mirror in its settings.
CREATE TABLE mirror (
    singleton       boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    project         text NOT NULL,
    -- The keys from before the setting are queued up to this enterprise. Null once all are.
    scanned_through text COLLATE "C"
);

CREATE TABLE mirror_queue (
    enterprise_id text COLLATE "C" PRIMARY KEY,
    -- The key is from before the setting, so newer keys go first.
    backlog       boolean NOT NULL,
    -- The next attempt. During an attempt, this is when its claim runs out.
    due_at        timestamptz NOT NULL DEFAULT now(),
    attempts      integer NOT NULL DEFAULT 0
);

CREATE INDEX mirror_queue_due ON mirror_queue (backlog, due_at);

CREATE FUNCTION queue_for_mirror() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM mirror) THEN
        INSERT INTO mirror_queue (enterprise_id, backlog) VALUES (NEW.id, false)
        ON CONFLICT (enterprise_id) DO UPDATE SET backlog = false;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER queue_for_mirror AFTER INSERT OR UPDATE OF revision ON enterprise FOR EACH ROW
    WHEN (NEW.state IN ('KEY_VERIFIED', 'BINDING', 'BOUND') AND NEW.key_issued_at IS DISTINCT FROM NEW.mirrored_key_issued_at)
    EXECUTE FUNCTION queue_for_mirror();

-- Queues the next stretch of the keys that are not in this project's mirror, and tells whether more follow.
CREATE FUNCTION scan_for_mirror(wanted text, batch integer) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    start text;
    reached text;
BEGIN
    IF NOT EXISTS (SELECT FROM mirror WHERE project = wanted) THEN
        -- The lock waits for writers whose trigger has found no mirror, so that the scan sees their keys.
        LOCK TABLE mirror;
        INSERT INTO mirror (project, scanned_through) VALUES (wanted, '')
        ON CONFLICT (singleton) DO UPDATE SET project = wanted, scanned_through = '';
        RETURN true;
    END IF;
    SELECT scanned_through INTO start FROM mirror WHERE scanned_through IS NOT NULL FOR UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    WITH stretch AS (SELECT * FROM enterprise WHERE id > start COLLATE "C" ORDER BY id LIMIT batch),
    queued AS (
        INSERT INTO mirror_queue (enterprise_id, backlog)
        SELECT id, true FROM stretch
        WHERE state IN ('KEY_VERIFIED', 'BINDING', 'BOUND')
          AND (mirror_project, mirrored_key_issued_at) IS DISTINCT FROM (wanted, key_issued_at)
        ON CONFLICT DO NOTHING)
    SELECT max(id) INTO reached FROM stretch;
    UPDATE mirror SET scanned_through = reached;
    RETURN reached IS NOT NULL;
END $$;

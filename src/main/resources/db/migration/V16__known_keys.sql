-- Every statement here changes the catalog only, and gives up soon if a long transaction holds a table.
SET LOCAL lock_timeout = '3s';

ALTER TABLE enterprise
    -- What the current key is known by. A version number only says where it lies.
    ADD COLUMN key_fingerprint text,
    -- The keys that the record has held: account, id, fingerprint and source.
    ADD COLUMN known_keys      jsonb,
    ADD COLUMN health_reason   text;

ALTER TABLE event ADD COLUMN reason text;

-- Release 0.3.0 does not know these columns. The next three triggers let it serve beside this release.
CREATE FUNCTION describe_new_key() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.key_fingerprint := NULL;
    IF OLD.state = 'KEY_REQUESTED' AND NEW.state = 'KEY_STORED' AND NEW.shortcut IS NULL AND NOT NEW.may_be_bound THEN
        NEW.known_keys := coalesce(NEW.known_keys, '[]')
            || jsonb_build_object('account', NEW.account_email, 'keyId', NEW.key_id, 'source', 'MINTED');
    END IF;
    RETURN NEW;
END $$;

-- Triggers fire in the order of their names, so this one sees the shortcut before guard_transition clears it.
CREATE TRIGGER describe_new_key BEFORE UPDATE OF key_issued_at ON enterprise FOR EACH ROW
    WHEN (NEW.key_issued_at IS DISTINCT FROM OLD.key_issued_at AND NEW.key_fingerprint IS NOT DISTINCT FROM OLD.key_fingerprint)
    EXECUTE FUNCTION describe_new_key();

-- Release 0.3.0 looks in the main job's progress to see whether the key is its own to replace.
CREATE FUNCTION mark_imported_key() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.work_progress := NEW.work_progress || '{"imported": true}';
    RETURN NEW;
END $$;

CREATE TRIGGER mark_imported_key BEFORE UPDATE OF work_progress ON enterprise FOR EACH ROW
    WHEN (NEW.state IN ('KEY_STORED', 'KEY_VERIFIED', 'BINDING') AND NEW.work_goal IN ('KEY_VERIFIED', 'BOUND')
          AND NEW.work_progress -> 'imported' IS NULL AND NEW.known_keys -> -1 ->> 'source' <> 'MINTED')
    EXECUTE FUNCTION mark_imported_key();

CREATE FUNCTION drop_health_reason() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.health_reason := NULL;
    RETURN NEW;
END $$;

CREATE TRIGGER drop_health_reason BEFORE UPDATE OF health_status ON enterprise FOR EACH ROW
    WHEN (NEW.health_status IS DISTINCT FROM OLD.health_status AND NEW.health_reason = OLD.health_reason)
    EXECUTE FUNCTION drop_health_reason();

CREATE OR REPLACE FUNCTION record_health_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO event (enterprise_id, type, actor, key_id, reason)
    VALUES (NEW.id, CASE NEW.health_status WHEN 'OK' THEN 'KEY_HEALTHY' ELSE 'KEY_UNHEALTHY' END, 'system', NEW.key_id,
            NEW.health_reason);
    RETURN NULL;
END $$;

CREATE TRIGGER reason_is_final BEFORE UPDATE OF reason ON event
    FOR EACH ROW EXECUTE FUNCTION refuse_event_change();

-- The mirror's queue also takes an enterprise that has left, to add a marker on top of its copies. Once that is done,
-- mirrored_key_issued_at is 'epoch'.
CREATE TRIGGER queue_marker_for_mirror AFTER UPDATE OF state ON enterprise FOR EACH ROW
    WHEN (NEW.state = 'UNENROLLED' AND OLD.state <> 'UNENROLLED')
    EXECUTE FUNCTION queue_for_mirror();

-- The shared lock tells scan_for_mirror that a writer is under way which may have found no mirror.
CREATE OR REPLACE FUNCTION queue_for_mirror() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared('mirror'::regclass::oid::bigint);
    IF EXISTS (SELECT FROM mirror) THEN
        INSERT INTO mirror_queue (enterprise_id, backlog) VALUES (NEW.id, false)
        ON CONFLICT (enterprise_id) DO UPDATE SET backlog = false;
    END IF;
    RETURN NULL;
END $$;

-- As before, except that it takes no lock on a table, which would wait for pg_dump and hold up every writer behind it.
CREATE OR REPLACE FUNCTION scan_for_mirror(wanted text, batch integer) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    start text;
    reached text;
BEGIN
    IF NOT EXISTS (SELECT FROM mirror WHERE project = wanted) THEN
        IF pg_try_advisory_xact_lock('mirror'::regclass::oid::bigint) THEN
            INSERT INTO mirror (project, scanned_through) VALUES (wanted, '')
            ON CONFLICT (singleton) DO UPDATE SET project = wanted, scanned_through = '';
        END IF;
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

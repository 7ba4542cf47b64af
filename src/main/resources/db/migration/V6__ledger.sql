-- Every statement here changes the catalog only. If a long transaction holds the table, the start fails and is tried
-- again, so that the serving replicas do not queue behind this one.
SET LOCAL lock_timeout = '3s';

ALTER TABLE enterprise
    -- The members of Google's profile that are only passed on.
    ADD COLUMN details              jsonb,
    -- Facts that outlive the work that learned them.
    ADD COLUMN ledger               jsonb,
    -- The last account that was seen to read this enterprise.
    ADD COLUMN read_by              text,
    ADD COLUMN work_failing_since   timestamptz,
    -- An id and not a flag, because version 1 replaces work without knowing this column.
    ADD COLUMN stalled_work_id      uuid,
    ADD COLUMN health_failing_since timestamptz;

-- How a piece of work stood when other work took its place, for repeats of the requests that waited for it.
CREATE TABLE work_outcome (
    work_id       uuid PRIMARY KEY,
    enterprise_id text COLLATE "C" NOT NULL,
    status        work_status NOT NULL,
    problem       jsonb,
    -- The work that carries on toward the same goal, if this one was still running.
    successor_id  uuid,
    replaced_at   timestamptz NOT NULL DEFAULT now()
);

CREATE INDEX work_outcome_by_age ON work_outcome (replaced_at);

-- The enterprises with stalled work or failing health checks. It serves as an index that needs no scan to build.
CREATE TABLE watchlist (enterprise_id text COLLATE "C" PRIMARY KEY);

CREATE FUNCTION update_watchlist() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.stalled_work_id IS NULL AND NEW.health_failing_since IS NULL THEN
        DELETE FROM watchlist WHERE enterprise_id = NEW.id;
    ELSE
        INSERT INTO watchlist VALUES (NEW.id) ON CONFLICT DO NOTHING;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER update_watchlist AFTER UPDATE OF stalled_work_id, health_failing_since ON enterprise FOR EACH ROW
    WHEN ((OLD.stalled_work_id IS NULL AND OLD.health_failing_since IS NULL)
          <> (NEW.stalled_work_id IS NULL AND NEW.health_failing_since IS NULL))
    EXECUTE FUNCTION update_watchlist();

-- Checks and workers write health side by side. Only the row's own old value tells whether a write changed it.
CREATE FUNCTION record_health_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO event (enterprise_id, type, actor, key_id)
    VALUES (NEW.id, CASE NEW.health_status WHEN 'OK' THEN 'KEY_HEALTHY' ELSE 'KEY_UNHEALTHY' END, 'system', NEW.key_id);
    RETURN NULL;
END $$;

CREATE TRIGGER record_health_change AFTER UPDATE OF health_status ON enterprise FOR EACH ROW
    WHEN (NEW.health_status <> 'UNKNOWN'
          AND (NEW.health_status = 'OK') = coalesce(OLD.health_status IN ('REJECTED', 'SECRET_MISSING'), false))
    EXECUTE FUNCTION record_health_change();

-- Adds the shortcut PROOF: a key that has just been proved passes KEY_VERIFIED and reaches BINDING in one write.
CREATE OR REPLACE FUNCTION guard_transition() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    legal boolean;
BEGIN
    IF NEW.shortcut = 'IMPORT' THEN
        legal := NEW.state = 'BOUND' OR (NEW.state = 'KEY_STORED' AND TG_OP = 'UPDATE');
    ELSIF NEW.shortcut = 'ENROLMENT' OR TG_OP = 'INSERT' THEN
        legal := NEW.state = 'ENROLLED';
    ELSIF NEW.shortcut = 'PROOF' THEN
        legal := OLD.state = 'KEY_STORED' AND NEW.state = 'BINDING';
    ELSIF NEW.state = OLD.state THEN
        legal := true;
    ELSE
        legal := CASE NEW.state
            WHEN 'ENROLLED'      THEN OLD.state = 'KEY_REQUESTED'
            WHEN 'KEY_REQUESTED' THEN OLD.state IN ('ENROLLED', 'KEY_STORED', 'KEY_VERIFIED') AND NOT OLD.may_be_bound
            WHEN 'KEY_STORED'    THEN OLD.state = 'KEY_REQUESTED'
            WHEN 'KEY_VERIFIED'  THEN OLD.state IN ('KEY_STORED', 'KEY_REQUESTED')
                                      OR (OLD.state = 'BINDING' AND NOT NEW.may_be_bound)
            WHEN 'BINDING'       THEN OLD.state = 'KEY_VERIFIED'
            WHEN 'BOUND'         THEN OLD.state = 'BINDING'
            WHEN 'UNENROLLING'   THEN true
            WHEN 'UNENROLLED'    THEN OLD.state = 'UNENROLLING'
            ELSE false
        END;
    END IF;
    IF NOT legal THEN
        RAISE check_violation USING MESSAGE =
            format('illegal transition of enterprise %s from %s to %s', NEW.id, coalesce(OLD.state, 'nothing'), NEW.state);
    END IF;
    NEW.shortcut := NULL;
    RETURN NEW;
END $$;

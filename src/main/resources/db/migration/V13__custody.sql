-- Every statement here changes the catalog only. If a long transaction holds a table, the start fails and is tried
-- again, so that the serving replicas do not queue behind this one.
SET LOCAL lock_timeout = '3s';

-- What adoption must know of earlier keys. It is apart from the ledger, which release 0.2.0 rewrites.
ALTER TABLE enterprise ADD COLUMN key_history jsonb;

ALTER TABLE event ADD COLUMN secret_version text;

CREATE TRIGGER version_is_final BEFORE UPDATE OF secret_version ON event
    FOR EACH ROW EXECUTE FUNCTION refuse_event_change();

-- The account that an import is about to set. The index enterprise_account takes over once the account is recorded.
CREATE TABLE account_claim (
    account       text PRIMARY KEY,
    enterprise_id text COLLATE "C" NOT NULL,
    work_id       uuid NOT NULL
);

-- The enterprises that have a version for the reaper to look at.
CREATE TABLE reaper_queue (
    enterprise_id text COLLATE "C" PRIMARY KEY,
    -- The next look. During a look, this is when its claim runs out.
    due_at        timestamptz NOT NULL DEFAULT now(),
    claim_id      uuid,
    -- The versions that every answer has condemned, and since when.
    suspects      jsonb NOT NULL DEFAULT '[]',
    -- How many looks in a row have found nothing to wait for, or no answer.
    idle_looks    integer NOT NULL DEFAULT 0
);

CREATE INDEX reaper_queue_due ON reaper_queue (due_at);

-- Ending the claim discards a look that began before this write.
CREATE FUNCTION queue_for_reaper() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF coalesce(NEW.secret_version NOT LIKE '%/versions/1', NEW.key_history IS NOT NULL OR NEW.state = 'UNENROLLED')
            OR NEW.work_goal = 'LATEST_RESTORED' THEN
        INSERT INTO reaper_queue (enterprise_id) VALUES (NEW.id)
        ON CONFLICT (enterprise_id) DO UPDATE SET due_at = now(), claim_id = NULL, idle_looks = 0;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER queue_for_reaper AFTER INSERT OR UPDATE OF revision ON enterprise FOR EACH ROW
    WHEN (NEW.work_status IS DISTINCT FROM 'RUNNING' AND NEW.work_status IS DISTINCT FROM 'BLOCKED')
    EXECUTE FUNCTION queue_for_reaper();

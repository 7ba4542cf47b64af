-- Brings the rows of earlier releases into today's shape. It is apart from the changes of the catalog, so it locks only
-- the rows that it rewrites. It finds them by index: unfinished work, unbound keys, bad health and offboarded
-- enterprises. A healthy bound enterprise needs no rewrite.

CREATE TEMPORARY TABLE unfinished ON COMMIT DROP AS
    SELECT id FROM enterprise WHERE work_status = 'RUNNING'
    UNION SELECT id FROM enterprise WHERE needs_attention
    UNION SELECT enterprise_id FROM watchlist;

-- Release 0.2.0 stored the work after a new enrolment under another goal.
UPDATE enterprise SET work_goal = 'ENROLLED', work_progress = '{}'
WHERE id IN (SELECT id FROM unfinished) AND work_progress -> 'newEnrolment' IS NOT NULL;

-- Release 0.1.0 left these times in place when the work or the verdict was replaced.
UPDATE enterprise SET work_failing_since = NULL, stalled_work_id = NULL
WHERE id IN (SELECT id FROM unfinished) AND (work_failing_since < work_started_at OR work_status <> 'RUNNING' AND work_failing_since IS NOT NULL);

UPDATE enterprise SET health_failing_since = NULL
WHERE id IN (SELECT id FROM unfinished) AND health_failing_since < health_checked_at;

-- Facts that earlier releases kept in the progress of unfinished work move to the record.
WITH facts AS (
    SELECT id,
        work_goal = 'KEY_IMPORTED' AND work_progress ->> 'doubt' = 'true' AS doubt,
        work_goal = 'ENROLLED' AS enrolled_anew,
        CASE WHEN work_goal = 'KEY_ROTATED' AND work_progress ->> 'phase' = 'RETIRE' THEN work_progress ->> 'oldKeyId' END AS replaced,
        CASE WHEN work_goal = 'KEY_ROTATED' AND work_progress ->> 'phase' = 'PROVE' THEN work_progress #>> '{candidate,keyId}' END AS candidate,
        ARRAY(SELECT jsonb_array_elements_text(ledger #> '{keyDebt,keyIds}') WHERE ledger #>> '{keyDebt,account}' = account_email) AS pending
    FROM enterprise WHERE id IN (SELECT id FROM unfinished) AND work_status IN ('RUNNING', 'BLOCKED'))
UPDATE enterprise SET
    ledger = '{"pkcs12Accounts": {}}' || coalesce(ledger, '{}') || jsonb_strip_nulls(jsonb_build_object(
        'bindingInDoubt', nullif(doubt, false),
        'enrolmentUnjudged', nullif(enrolled_anew, false),
        'keyDebt', CASE WHEN coalesce(replaced, candidate) IS NOT NULL THEN jsonb_build_object(
            'account', account_email,
            'keyIds', pending || coalesce(replaced, candidate),
            'dueAt', work_due_at,
            'immediate', replaced IS NOT NULL AND work_progress ->> 'immediate' = 'true') END)),
    key_history = CASE WHEN replaced IS NULL AND pending = '{}' THEN key_history ELSE
        coalesce(key_history, '{}') || jsonb_build_object('rotatedOut',
            coalesce(key_history -> 'rotatedOut', '[]') || to_jsonb(array_remove(pending || replaced, NULL))) END,
    work_progress = CASE
        -- Release 0.1.0 queued an immediate rotation behind a deletion. That rotation now deletes both keys.
        WHEN work_progress ->> 'thenAgain' = 'true'
            THEN '{"phase": "INSERT", "immediate": true, "rejections": {"count": 0}}'
        WHEN replaced IS NOT NULL THEN work_progress || '{"switched": true}'
        ELSE work_progress END
FROM facts WHERE facts.id = enterprise.id AND (doubt OR enrolled_anew OR coalesce(replaced, candidate) IS NOT NULL
    OR pending <> '{}' OR work_progress ->> 'thenAgain' = 'true');

-- Whether a key that is not bound yet was minted is taken from the event that made it current.
UPDATE enterprise SET known_keys = jsonb_build_array(jsonb_build_object('account', account_email, 'keyId', key_id, 'source', 'MINTED'))
WHERE state IN ('KEY_REQUESTED', 'KEY_STORED', 'KEY_VERIFIED', 'BINDING') AND account_email IS NOT NULL AND known_keys IS NULL
  AND (SELECT type FROM event WHERE enterprise_id = enterprise.id AND type IN ('KEY_STORED', 'KEY_IMPORTED')
       ORDER BY event.id DESC LIMIT 1) = 'KEY_STORED';

-- A bad verdict gets its reason from the next check.
UPDATE enterprise SET health_due_at = now() WHERE needs_attention AND health_status IN ('REJECTED', 'SECRET_MISSING');

-- Release 0.1.0 offboarded without dropping the admins' addresses.
UPDATE enterprise SET details = details || '{"administrators": []}'
WHERE state = 'UNENROLLED' AND details -> 'administrators' <> '[]';

-- Release 0.1.0 kept no outcome of the work that it replaced. A repeated request gets the one that the state shows.
INSERT INTO work_outcome (work_id, enterprise_id, status)
SELECT (receipt #>> '{awaited,workId}')::uuid, enterprise.id, 'DONE'
FROM idempotency_key JOIN enterprise ON enterprise.id = receipt ->> 'id'
WHERE (receipt #>> '{awaited,workId}')::uuid <> work_id
  AND CASE receipt #>> '{awaited,goal}'
      WHEN 'KEY_VERIFIED' THEN state IN ('KEY_VERIFIED', 'BINDING', 'BOUND')
      WHEN 'UNENROLLED' THEN state = 'UNENROLLED'
      ELSE state = 'BOUND' END
ON CONFLICT DO NOTHING;

-- Until recover has run, this time is that of a migration. A rotation would take it for a run of recover.
UPDATE recovery SET quiet_until = 'epoch' WHERE feed_position = 0;

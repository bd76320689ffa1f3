-- Recording files, and the rules that give each survey its status. The rules look only at stored
-- facts, so the outcome does not depend on when a daemon was stopped.

CREATE FUNCTION vadose_store.iso(moment timestamptz) RETURNS text
LANGUAGE sql STABLE STRICT
RETURN to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"');

-- The key of an advisory lock. It is a hash, so that it does not meet another program's.
CREATE FUNCTION vadose_store.lock_key(kind text, id bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE STRICT
RETURN hashtextextended('vadose ' || kind, id);

-- The database sessions of a site's living daemons.
CREATE FUNCTION vadose_store.daemon_pids(site bigint) RETURNS SETOF integer
LANGUAGE sql AS $$
    SELECT pid FROM pg_locks
    WHERE locktype = 'advisory' AND granted AND objsubid = 1
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        AND (classid::bigint << 32 | objid::bigint) = vadose_store.lock_key('daemon', site)
$$;

-- A copy counts as a survey of its own only where the first was filed wrongly: the first is out of
-- use, and the copy has another panel or date.
CREATE VIEW vadose_store.surveys_with_original AS
SELECT s.*, (
    SELECT earlier.path FROM vadose_store.surveys AS earlier
    WHERE earlier.site_id = s.site_id AND earlier.sha256 = s.sha256
        AND earlier.id < s.id AND earlier.path <> s.path
        AND earlier.digest IS NOT NULL AND NOT earlier.replaced
        AND (
            (NOT earlier.excluded AND earlier.failure IS NULL)
            OR (earlier.panel_id = s.panel_id AND (earlier.acquired_at = s.acquired_at OR NOT s.dated))
        )
    ORDER BY earlier.id LIMIT 1
) AS original
FROM vadose_store.surveys AS s;

-- The surveys that may become epochs.
CREATE VIEW vadose_store.candidates AS
SELECT * FROM vadose_store.surveys_with_original
WHERE digest IS NOT NULL AND NOT replaced AND NOT excluded AND original IS NULL;

-- Of two surveys of one panel and time, the file modified last is used. Where that time is only
-- the modification time they are likely two true surveys, so the other is rejected, and heard of.
CREATE VIEW vadose_store.survey_states AS
SELECT s.id, s.site_id, s.panel_id, s.acquired_at, s.path, s.sha256, s.failure, s.dated,
    CASE
        WHEN s.replaced THEN 'replaced'
        WHEN s.excluded THEN 'excluded'
        WHEN s.incomplete THEN 'waiting'
        WHEN s.original IS NOT NULL AND s.digest IS NOT NULL THEN 'duplicate'
        WHEN s.failure IS NOT NULL THEN 'rejected'
        WHEN rival.path IS NOT NULL THEN CASE WHEN s.dated THEN 'replaced' ELSE 'rejected' END
        WHEN EXISTS (
            SELECT FROM vadose_store.epochs AS e
            WHERE e.panel_id = s.panel_id AND e.acquired_at = s.acquired_at
                AND e.survey_digest = s.digest AND e.live
        ) THEN 'done'
        ELSE 'waiting'
    END AS status,
    CASE
        WHEN s.replaced THEN 'the file has new content'
        WHEN s.excluded THEN 'left out by vadose exclude'
        WHEN s.original IS NOT NULL AND s.digest IS NOT NULL THEN 'the same bytes as ' || s.original
        WHEN s.failure IS NOT NULL THEN s.failure
        WHEN rival.path IS NOT NULL THEN
            rival.path || ' has the same panel and time, and is used instead'
            || CASE WHEN s.dated THEN '' ELSE '; put the date in the file or in its name' END
        ELSE nullif(concat_ws('; ', s.assumptions, s.warnings), '')
    END AS message
FROM vadose_store.surveys_with_original AS s
LEFT JOIN LATERAL (
    SELECT c.path FROM vadose_store.candidates AS c
    WHERE c.panel_id = s.panel_id AND c.acquired_at = s.acquired_at AND c.failure IS NULL
        AND c.id <> s.id AND (c.modified_at, c.path) > (s.modified_at, s.path)
    ORDER BY c.modified_at DESC, c.path DESC LIMIT 1
) AS rival ON true;

-- A rejected file counts against a site's health while it is in an inbox. The test of `failure`
-- and `dated` only spares the work of finding every survey's status.
CREATE FUNCTION vadose_store.rejected_files(site bigint) RETURNS SETOF vadose_store.survey_states
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (path) * FROM vadose_store.survey_states AS v
    WHERE site_id = site AND (failure IS NOT NULL OR NOT dated) AND status = 'rejected'
        AND EXISTS (SELECT FROM vadose_store.files AS f WHERE f.site_id = site AND f.path = v.path)
    ORDER BY path, id DESC
$$;

-- A change to one survey can change the status of its copies in any panel, so all are looked at.
CREATE FUNCTION vadose_store.queue_work(site bigint) RETURNS void
LANGUAGE sql AS $$
    UPDATE vadose_store.panels SET changes = changes + 1 WHERE site_id = site;
    SELECT pg_notify('vadose_work', '');
$$;

-- Letter case does not matter; a panel keeps the spelling that came first.
CREATE FUNCTION vadose_store.panel_named(site bigint, panel text) RETURNS bigint
LANGUAGE sql AS $$
    INSERT INTO vadose_store.panels (site_id, name) SELECT site, panel
    WHERE NOT EXISTS (SELECT FROM vadose_store.panels WHERE site_id = site AND lower(name) = lower(panel));
    SELECT id FROM vadose_store.panels WHERE site_id = site AND lower(name) = lower(panel);
$$;

-- Ends the transaction that has recorded what a file now holds. Content that cannot be read
-- replaces no survey: the last good one stays in use.
CREATE FUNCTION vadose_store.retire_old_content(site bigint, file text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    content text;
    readable boolean;
BEGIN
    SELECT min(sha256), bool_or(picks IS NOT NULL) INTO content, readable
    FROM vadose_store.surveys WHERE site_id = site AND path = file AND recorded_at = now();

    DELETE FROM vadose_store.surveys
    WHERE site_id = site AND path = file AND recorded_at <> now()
        AND (sha256 IS NULL OR (sha256 = content AND readable));
    UPDATE vadose_store.surveys SET replaced = true
    WHERE site_id = site AND path = file AND recorded_at <> now() AND NOT replaced
        AND (readable OR digest IS NULL);
    UPDATE vadose_store.surveys
    SET digest = sha256(timestamptz_send(acquired_at) || sha256(picks)
                        || convert_to(coalesce(warnings, ''), 'UTF8'))
    WHERE site_id = site AND path = file AND recorded_at = now() AND readable;
    PERFORM vadose_store.queue_work(site);
END
$$;

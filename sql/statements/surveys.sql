-- Files and surveys. $1 is the site's id.

-- name: lock_site
-- Transactions that change a site's surveys take turns.
SELECT FROM vadose_store.sites WHERE id = $1 FOR NO KEY UPDATE;

-- name: count_rereads
SELECT rereads FROM vadose_store.sites WHERE id = $1;

-- name: known_files
SELECT path, signature FROM vadose_store.files WHERE site_id = $1 AND inbox = $2;

-- name: remember_file
INSERT INTO vadose_store.files (site_id, inbox, path, signature) VALUES ($1, $2, $3, $4)
ON CONFLICT (site_id, path, inbox) DO UPDATE SET signature = excluded.signature;

-- name: forget_file
-- Its surveys stay; only a note that it waits for its other files goes with it.
WITH note AS (DELETE FROM vadose_store.surveys WHERE site_id = $1 AND path = $2 AND incomplete)
DELETE FROM vadose_store.files WHERE site_id = $1 AND path = $2;

-- name: known_panels
SELECT name FROM vadose_store.panels AS p
WHERE site_id = $1 AND EXISTS (SELECT FROM vadose_store.candidates WHERE panel_id = p.id AND failure IS NULL)
ORDER BY name;

-- name: record_survey
-- The same bytes read again keep the time that they were given, though the file be touched.
INSERT INTO vadose_store.surveys AS old (
    site_id, path, sha256, modified_at, panel_id, acquired_at, dated, picks, spacing_m, assumptions, warnings
) VALUES (
    $1, $2, $3, to_timestamp($4), vadose_store.panel_named($1, $5), to_timestamp($6), $7, $8, $9,
    nullif($10, ''), nullif($11, '')
)
ON CONFLICT (site_id, path, sha256, panel_id) DO UPDATE SET
    recorded_at = now(), replaced = false, dated = excluded.dated, picks = excluded.picks,
    spacing_m = excluded.spacing_m, assumptions = excluded.assumptions,
    failure = CASE WHEN excluded.picks = old.picks THEN old.failure END,
    failed_after = CASE WHEN excluded.picks = old.picks THEN old.failed_after END,
    set_aside = old.set_aside AND excluded.picks = old.picks,
    acquired_at = CASE WHEN excluded.dated THEN excluded.acquired_at ELSE old.acquired_at END,
    warnings = CASE WHEN excluded.dated OR excluded.picks <> old.picks THEN excluded.warnings ELSE old.warnings END;

-- name: record_unread
INSERT INTO vadose_store.surveys (site_id, path, sha256, incomplete, failure) VALUES ($1, $2, $3, $4, $5)
ON CONFLICT (site_id, path, sha256, panel_id) DO UPDATE SET
    recorded_at = now(), replaced = false, incomplete = excluded.incomplete, failure = excluded.failure;

-- name: retire_old_content
SELECT vadose_store.retire_old_content($1, $2);

-- name: file_states
SELECT status, message, p.name, vadose_store.iso(acquired_at)
FROM vadose_store.survey_states AS v LEFT JOIN vadose_store.panels AS p ON p.id = v.panel_id
WHERE v.id = ANY(ARRAY(
    SELECT id FROM vadose_store.surveys WHERE site_id = $1 AND path = $2 AND recorded_at = now()))
ORDER BY p.name;

-- name: load_survey
SELECT picks, coalesce(assumptions, ''), coalesce(warnings, ''), dated
FROM vadose_store.surveys WHERE id = $1;

-- name: reject_survey
UPDATE vadose_store.surveys SET failure = $3, failed_after = decode($4, 'hex'), set_aside = $5
WHERE site_id = $1 AND id = $2;

-- name: queue_work
SELECT vadose_store.queue_work($1);

-- name: match_surveys
-- $2 is a path, a file's name, the start of a hash or of a time. An exact path wins over the rest.
-- $3 is a panel or NULL.
SELECT s.id, s.path
FROM (
    SELECT s.id, s.path, rank() OVER (ORDER BY s.path = $2 DESC) AS place
    FROM vadose_store.surveys_with_original AS s LEFT JOIN vadose_store.panels AS p ON p.id = s.panel_id
    WHERE s.site_id = $1 AND NOT s.replaced AND ($3 IS NULL OR lower(p.name) = lower($3)) AND (
        right('/' || s.path, length($2) + 1) = '/' || $2
        OR (s.original IS NULL AND length($2) >= 8
            AND (starts_with(s.sha256, $2) OR starts_with(vadose_store.iso(s.acquired_at), $2))))
) AS s
WHERE place = 1 ORDER BY s.path;

-- name: exclude_survey
-- A survey is its content, so naming a copy reaches the one in use.
WITH changed AS (
    UPDATE vadose_store.surveys AS s SET excluded = $3
    FROM vadose_store.surveys AS named
    WHERE named.id = $2 AND s.site_id = $1 AND NOT s.replaced
        AND (s.id = named.id OR (s.sha256 = named.sha256 AND s.panel_id = named.panel_id))
        AND (s.id <= named.id OR NOT $3)
    RETURNING s.path, s.panel_id, s.acquired_at
)
SELECT path, p.name, vadose_store.iso(acquired_at)
FROM changed LEFT JOIN vadose_store.panels AS p ON p.id = panel_id ORDER BY path;

-- name: reprocess
-- $2 is a panel or NULL.
WITH chosen AS (
    UPDATE vadose_store.panels SET reprocessings = reprocessings + 1, retry_at = NULL
    WHERE site_id = $1 AND ($2 IS NULL OR lower(name) = lower($2)) RETURNING id, name
),
retried AS (UPDATE vadose_store.surveys SET set_aside = false WHERE set_aside AND panel_id IN (SELECT id FROM chosen)),
forgotten AS (UPDATE vadose_store.files SET signature = '' WHERE site_id = $1),
reread AS (UPDATE vadose_store.sites SET rereads = rereads + 1 WHERE id = $1)
SELECT name FROM chosen ORDER BY name;

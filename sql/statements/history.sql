-- Panels, epochs and checkpoints. Keys go to and from C as hex.

-- name: list_panels
SELECT id, name, changes > changes_handled, coalesce(retry_at > now(), false), fingerprint,
    coalesce(keeper_pid = pg_backend_pid(), false),
    coalesce(keeper_pid <> pg_backend_pid() AND keeper_pid IN (SELECT vadose_store.daemon_pids($1)), false)
FROM vadose_store.panels WHERE site_id = $1 ORDER BY name;

-- name: adopt_settings
-- Daemons that disagree would replay each other's work for ever, so settings stay in force while
-- the daemon that set them lives.
UPDATE vadose_store.panels
SET changes = changes + (fingerprint IS DISTINCT FROM $2)::integer,
    fingerprint = $2, settings = $3, keeper_pid = pg_backend_pid()
WHERE id = $1 AND (keeper_pid IS NULL OR keeper_pid = pg_backend_pid()
                   OR keeper_pid NOT IN (SELECT vadose_store.daemon_pids(site_id)));

-- name: record_trouble
-- The wait is as long as the trouble has lasted, so it doubles.
UPDATE vadose_store.panels
SET trouble = $2, trouble_since = coalesce(trouble_since, now()),
    retry_at = now() + least(greatest(now() - trouble_since, interval '1 second'), interval '5 minutes')
WHERE id = $1;

-- name: clear_trouble
UPDATE vadose_store.panels SET trouble = NULL, trouble_since = NULL, retry_at = NULL
WHERE id = $1 AND trouble IS NOT NULL;

-- name: retry_now
UPDATE vadose_store.panels SET retry_at = NULL WHERE site_id = $1 AND retry_at IS NOT NULL;

-- name: panel_state
SELECT changes, fingerprint, count(e.id), extract(EPOCH FROM max(e.acquired_at))::bigint
FROM vadose_store.panels AS p LEFT JOIN vadose_store.epochs AS e ON e.panel_id = p.id AND e.live
WHERE p.id = $1 GROUP BY p.id;

-- name: plan
SELECT survey_id, path, extract(EPOCH FROM wanted.acquired_at)::bigint,
    encode(wanted.previous_key, 'hex'), encode(wanted.key, 'hex'), coalesce(e.id, 0), e.live,
    e.id IN (SELECT epoch_id FROM vadose_store.checkpoints)
FROM vadose_store.plan($1) AS wanted LEFT JOIN vadose_store.epochs AS e ON e.key = wanted.key
ORDER BY wanted.acquired_at;

-- name: list_archive
INSERT INTO vadose_store.archives (panel_id, name) VALUES ($1, $2) ON CONFLICT DO NOTHING;

-- name: add_epoch
INSERT INTO vadose_store.epochs (panel_id, key, previous_key, ordinal, acquired_at, survey_digest, archive, sound)
SELECT panel_id, decode($2, 'hex'), decode($3, 'hex'), $4, acquired_at, digest, $5, $6
FROM vadose_store.surveys
WHERE id = $1 AND sha256(decode($3, 'hex') || digest) = decode($2, 'hex')
RETURNING id;

-- name: publish
SELECT vadose_store.publish($1, decode($2, 'hex'));

-- name: drop_one_stale_epoch
DELETE FROM vadose_store.epochs
WHERE id = (SELECT id FROM vadose_store.epochs WHERE panel_id = $1 AND NOT live ORDER BY ordinal DESC LIMIT 1)
RETURNING id;

-- name: stale_archives
SELECT name FROM vadose_store.archives WHERE panel_id = $1
EXCEPT SELECT archive FROM vadose_store.epochs WHERE panel_id = $1;

-- name: unlist_archive
DELETE FROM vadose_store.archives WHERE panel_id = $1 AND name = $2;

-- name: vacuum_results
VACUUM (SKIP_LOCKED, TRUNCATE false) vadose_store.epochs, vadose_store.result_moisture_history,
vadose_store.result_zone_history, vadose_store.result_parameter_history;

-- name: mark_handled
UPDATE vadose_store.panels SET changes_handled = $2 WHERE id = $1;

-- name: prune_checkpoints
-- Before the checkpoint of epoch number $2 is added. Three others stay: the one before it, for a
-- last survey that is replaced, and the latest multiples of 8 and 64, for those that come late.
DELETE FROM vadose_store.checkpoints AS c USING vadose_store.epochs AS e
WHERE e.id = c.epoch_id AND e.panel_id = $1
    AND (e.ordinal >= $2 OR e.ordinal NOT IN ($2 - 1, ($2 - 2) / 8 * 8, ($2 - 10) / 64 * 64));

-- name: add_checkpoint_piece
INSERT INTO vadose_store.checkpoints (epoch_id, piece, bytes) VALUES ($1, $2, $3);

-- name: checkpoint_size
SELECT sum(length(bytes)) FROM vadose_store.checkpoints WHERE epoch_id = $1;

-- name: checkpoint_piece
SELECT bytes FROM vadose_store.checkpoints WHERE epoch_id = $1 AND piece = $2;

-- name: drop_checkpoint
DELETE FROM vadose_store.checkpoints WHERE epoch_id = $1;

-- name: vacuum_checkpoints
VACUUM (SKIP_LOCKED, TRUNCATE false) vadose_store.checkpoints;

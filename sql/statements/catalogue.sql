-- A site's campaign, for reports and exports. $1 is the site's id.

-- name: begin_snapshot
BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;

-- name: catalogue_epochs
SELECT panel, extract(EPOCH FROM acquired_at)::bigint, archive FROM vadose.archives
WHERE site = (SELECT name FROM vadose_store.sites WHERE id = $1)
ORDER BY panel COLLATE "C", acquired_at;

-- name: catalogue_alerts
SELECT panel, extract(EPOCH FROM acquired_at)::bigint, alert, zone, state = 'firing', probability, message
FROM vadose.alerts WHERE site = (SELECT name FROM vadose_store.sites WHERE id = $1)
ORDER BY acquired_at, panel, alert;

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

-- name: site_stamp
-- Cheap, and changes with all that the report and the web server show.
SELECT hashtextextended(concat_ws('|',
    (SELECT string_agg(concat_ws(' ', id, changes, changes_handled, trouble), ',' ORDER BY id)
     FROM vadose_store.panels WHERE site_id = $1),
    (SELECT concat_ws(' ', count(*), sum(e.id)) FROM vadose_store.epochs AS e
     JOIN vadose_store.panels AS p ON p.id = e.panel_id WHERE site_id = $1 AND live),
    (SELECT concat_ws(' ', count(*), max(recorded_at)) FROM vadose_store.surveys WHERE site_id = $1),
    (SELECT count(*) FROM vadose_store.files WHERE site_id = $1),
    (SELECT max(id) FROM vadose_store.notices WHERE site_id = $1),
    (SELECT count(*) FROM vadose_store.outbox JOIN vadose_store.notices ON id = notice_id
     WHERE site_id = $1 AND delivered_at IS NULL AND attempts > 0)
), 0);

-- name: report_health
-- $2 is the most rejected files to list, $3 silent_hours, and $4 whether a daemon asks.
WITH rejected AS (SELECT * FROM vadose_store.rejected_files($1))
SELECT json_build_object(
    'writtenAt', extract(EPOCH FROM now())::bigint,
    'silentHours', $3,
    'daemonUp', $4 OR EXISTS (SELECT FROM vadose_store.daemon_pids($1)),
    'waiting', (SELECT count(*) FROM vadose_store.survey_states WHERE site_id = $1 AND status = 'waiting'),
    'rejectedCount', (SELECT count(*) FROM rejected),
    'rejected', array(
        SELECT json_build_object('path', path, 'cause', message) FROM rejected ORDER BY id DESC LIMIT $2),
    'stalled', array(
        SELECT json_build_object('panel', name, 'cause', trouble) FROM vadose_store.panels
        WHERE site_id = $1 AND trouble IS NOT NULL ORDER BY name),
    'undelivered', array(
        SELECT json_build_object('channel', channel, 'cause', max(last_error), 'count', count(*))
        FROM vadose_store.outbox JOIN vadose_store.notices ON id = notice_id
        WHERE site_id = $1 AND delivered_at IS NULL GROUP BY channel HAVING max(attempts) > 0),
    'firing', array(
        SELECT json_build_object('name', alert, 'panel', p.name, 'message', message,
            'at', extract(EPOCH FROM acquired_at)::bigint)
        FROM vadose_store.firing_health AS h LEFT JOIN vadose_store.panels AS p ON p.id = h.panel_id
        WHERE h.site_id = $1 ORDER BY h.id DESC)
);

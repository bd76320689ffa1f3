-- What `vadose status` and `vadose demo` print. $1 is the site's id.

-- name: status_panels
SELECT p.name AS panel, coalesce(e.epochs, 0) AS epochs, vadose_store.iso(e.acquired_at) AS last_epoch, r.method,
    round(r.rms_ns::numeric, 2) AS rms_ns, r.converged::text AS converged,
    CASE
        WHEN p.trouble IS NOT NULL THEN 'stalled: ' || p.trouble
        WHEN EXISTS (SELECT FROM vadose_store.epochs WHERE panel_id = p.id AND NOT live) THEN 'replaying'
        WHEN p.changes > p.changes_handled THEN 'queued'
        ELSE 'none'
    END AS work,
    r.warnings
FROM vadose_store.panels AS p
LEFT JOIN vadose_store.last_epochs($1) AS e ON e.panel_id = p.id
LEFT JOIN vadose_store.result_epochs AS r USING (epoch_id)
WHERE p.site_id = $1 ORDER BY p.name;

-- name: status_backlog
SELECT path, p.name AS panel, vadose_store.iso(acquired_at) AS acquired_at, failure AS waits_for
FROM vadose_store.survey_states AS v LEFT JOIN vadose_store.panels AS p ON p.id = v.panel_id
WHERE v.site_id = $1 AND status = 'waiting' ORDER BY v.acquired_at, path;

-- name: status_rejected
SELECT path, message AS cause FROM vadose_store.survey_states
WHERE site_id = $1 AND status = 'rejected' ORDER BY id DESC;

-- name: status_alerts
SELECT alert, p.name AS panel, vadose_store.iso(acquired_at) AS since, message
FROM (
    SELECT panel_id, alert, acquired_at, state, message FROM vadose_store.last_alerts($1)
    UNION ALL
    SELECT panel_id, alert, acquired_at, state, message FROM vadose_store.firing_health WHERE site_id = $1
) AS latest
LEFT JOIN vadose_store.panels AS p ON p.id = panel_id
WHERE state = 'firing' ORDER BY acquired_at DESC, alert;

-- name: status_deliveries
SELECT alert, state, channel, attempts, last_error
FROM vadose_store.outbox AS o JOIN vadose_store.notices AS n ON n.id = o.notice_id
WHERE site_id = $1 AND delivered_at IS NULL ORDER BY n.id, channel;

-- name: demo_history
-- Of the zone whose alert fired first.
SELECT zone, vadose_store.iso(acquired_at) AS acquired_at, round(theta_mean::numeric, 3) AS moisture,
    format('%s to %s', round(theta_p05::numeric, 3), round(theta_p95::numeric, 3)) AS "90 % interval",
    round(change_mean::numeric, 3) AS change,
    format('%s to %s', round(change_p05::numeric, 3), round(change_p95::numeric, 3)) AS "90 % interval"
FROM vadose.zone_history
WHERE (site, zone) = (
    SELECT site, zone FROM vadose.alerts
    WHERE site = (SELECT name FROM vadose_store.sites WHERE id = $1) AND zone IS NOT NULL
    ORDER BY acquired_at, alert LIMIT 1)
ORDER BY 2;

-- name: demo_alerts
SELECT vadose_store.iso(acquired_at) AS acquired_at, alert, state, message FROM vadose.alerts
WHERE site = (SELECT name FROM vadose_store.sites WHERE id = $1) ORDER BY 1, 2;

-- name: demo_next
SELECT depth_m, avg(vadose.prob_below(change_pdf, -0.01)) AS dried FROM vadose.moisture_history
WHERE acquired_at = (SELECT max(acquired_at) FROM vadose.epochs) GROUP BY 1 ORDER BY 1

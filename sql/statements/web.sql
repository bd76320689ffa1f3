-- What the web server answers; docs/report.md has the names. $1 is the site's id.

-- name: web_zones
WITH alerts AS (SELECT * FROM vadose_store.last_alerts($1)),
zones AS (
    SELECT panel, zone, vadose_store.iso(acquired_at) AS acquired_at, sound,
        theta_mean, theta_sd, theta_p05, theta_p50, theta_p95,
        change_mean, change_sd, change_p05, change_p95,
        array(
            SELECT alert FROM alerts AS a
            WHERE a.panel_id = latest.panel_id AND a.zone = z.zone AND state = 'firing' ORDER BY 1
        ) AS firing
    FROM vadose_store.last_epochs($1) AS latest JOIN vadose_store.result_zone_history AS z USING (epoch_id)
)
SELECT json_build_object(
    'site', (SELECT name FROM vadose_store.sites WHERE id = $1),
    'zones', array(SELECT to_json(zones) FROM zones ORDER BY panel, zone));

-- name: web_alerts
WITH changes AS (
    SELECT panel_id, NULL AS subject, 0 AS id, acquired_at, alert, zone, state, probability, message
    FROM vadose_store.live_alerts WHERE panel_id IN (SELECT id FROM vadose_store.panels WHERE site_id = $1)
    UNION ALL
    SELECT panel_id, subject, id, acquired_at, alert, zone, state, probability, message
    FROM vadose_store.notices WHERE site_id = $1 AND subject IS NOT NULL
),
entries AS (
    SELECT acquired_at, c.id, alert, state,
        row_number() OVER (PARTITION BY alert, coalesce(subject, p.name) ORDER BY c.id DESC, acquired_at DESC) AS age,
        json_build_object('panel', p.name, 'acquired_at', vadose_store.iso(acquired_at), 'alert', alert,
            'zone', zone, 'state', state, 'probability', probability, 'message', message) AS entry
    FROM changes AS c LEFT JOIN vadose_store.panels AS p ON p.id = c.panel_id
)
SELECT json_build_object(
    'site', (SELECT name FROM vadose_store.sites WHERE id = $1),
    'firing', array(
        SELECT entry FROM entries WHERE age = 1 AND state = 'firing' ORDER BY acquired_at DESC, id DESC, alert),
    'history', array(SELECT entry FROM entries ORDER BY acquired_at DESC, id DESC, alert LIMIT 1000));

-- name: web_problems
SELECT to_json(array(
    SELECT format('the work on panel %s is stalled: %s', name, trouble) FROM vadose_store.panels
    WHERE site_id = $1 AND trouble IS NOT NULL ORDER BY name));

-- name: web_metrics
WITH latest AS (SELECT * FROM vadose_store.last_epochs($1)),
alerts AS (
    SELECT panel_id, zone, alert, state FROM vadose_store.last_alerts($1)
    UNION ALL
    SELECT panel_id, zone, alert, state FROM vadose_store.firing_health WHERE site_id = $1
),
counted AS (SELECT status, count(*) FROM vadose_store.survey_states WHERE site_id = $1 GROUP BY status),
samples (name, help, value, panel, zone, alert, status) AS (
    SELECT name, help, value::float8, panel, NULL, NULL, NULL
    FROM latest JOIN vadose_store.result_epochs USING (epoch_id), LATERAL (VALUES
        ('epochs', 'The epochs of the panel.', epochs),
        ('last_epoch_timestamp_seconds', 'When the last survey was made.', extract(EPOCH FROM acquired_at)),
        ('last_epoch_sound', '1 unless the last epoch is poor.', sound::int),
        ('last_epoch_converged', '1 if its inversion converged.', converged::int),
        ('last_epoch_rms_ns', 'Its misfit.', rms_ns),
        ('last_epoch_duration_seconds', 'How long it took to compute.', seconds)
    ) AS figures (name, help, value)
    UNION ALL
    SELECT name, help, value, panel, zone, NULL, NULL
    FROM latest JOIN vadose_store.result_zone_history USING (epoch_id), LATERAL (VALUES
        ('zone_theta_mean', 'Moisture at the last epoch, m3/m3.', theta_mean),
        ('zone_theta_p05', 'The 5 % quantile of moisture.', theta_p05),
        ('zone_theta_p95', 'The 95 % quantile of moisture.', theta_p95),
        ('zone_change_mean', 'Change since the baseline, m3/m3.', change_mean),
        ('zone_change_p05', 'The 5 % quantile of change.', change_p05),
        ('zone_change_p95', 'The 95 % quantile of change.', change_p95)
    ) AS figures (name, help, value)
    UNION ALL
    SELECT 'alert_firing', 'How many times the alert is firing: 0 or 1, or the count of rejected files.',
        count(*) FILTER (WHERE state = 'firing'), p.name, zone, alert, NULL
    FROM alerts LEFT JOIN vadose_store.panels AS p ON p.id = panel_id GROUP BY p.name, zone, alert
    UNION ALL
    SELECT 'panel_stalled', '1 while the work on the panel fails.', (trouble IS NOT NULL)::int, name, NULL, NULL, NULL
    FROM vadose_store.panels WHERE site_id = $1
    UNION ALL
    SELECT 'surveys', 'The surveys of each status.', coalesce(count, 0), NULL, NULL, NULL, status
    FROM unnest(ARRAY['waiting', 'done', 'rejected', 'duplicate', 'replaced', 'excluded']) AS status
    LEFT JOIN counted USING (status)
    UNION ALL
    SELECT 'deliveries_failing', 'Alerts that a receiver has not accepted, though it was tried.',
        count(*), NULL, NULL, NULL, NULL
    FROM vadose_store.outbox JOIN vadose_store.notices ON id = notice_id
    WHERE site_id = $1 AND delivered_at IS NULL AND attempts > 0
)
SELECT * FROM samples WHERE value IS NOT NULL ORDER BY name, panel, zone, alert, status;

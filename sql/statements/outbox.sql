-- Alerts on the system's health, and delivery. $1 is the site's id.

-- name: review_rejections
-- $2 is the alert's name. It fires for a path while that has a rejected survey and is in an inbox.
WITH firing AS (SELECT subject, panel_id FROM vadose_store.firing_health WHERE site_id = $1 AND alert = $2)
INSERT INTO vadose_store.notices (site_id, panel_id, subject, acquired_at, alert, state, message)
SELECT $1, coalesce(rejected.panel_id, firing.panel_id), coalesce(path, subject), date_trunc('second', now()), $2,
    CASE WHEN path IS NULL THEN 'resolved' ELSE 'firing' END,
    CASE
        WHEN path IS NULL THEN format('The rejected file %s has been mended, excluded or removed.', subject)
        ELSE format('The file %s was rejected: %s', path, message)
    END
FROM vadose_store.rejected_files($1) AS rejected FULL JOIN firing ON subject = path
WHERE path IS NULL OR subject IS NULL ORDER BY 3;

-- name: review_silence
-- $2 is the alert's name, and $3 the hours or NULL. Silence counts from a survey's arrival, since
-- its own time may be long past. A site with no panel yet counts from its first start.
WITH heard AS (
    SELECT p.id, p.name, latest.arrived_at FROM vadose_store.panels AS p, LATERAL (
        SELECT arrived_at FROM vadose_store.candidates WHERE panel_id = p.id AND failure IS NULL
        ORDER BY id DESC LIMIT 1
    ) AS latest
    WHERE p.site_id = $1
),
silent AS (
    SELECT * FROM (
        SELECT * FROM heard
        UNION ALL
        SELECT NULL, '', created_at FROM vadose_store.sites WHERE id = $1 AND NOT EXISTS (SELECT FROM heard)
    ) AS subjects
    WHERE extract(EPOCH FROM now() - arrived_at) > $3 * 3600
),
firing AS (SELECT subject, panel_id FROM vadose_store.firing_health WHERE site_id = $1 AND alert = $2)
INSERT INTO vadose_store.notices (site_id, panel_id, subject, acquired_at, alert, state, message)
SELECT $1, coalesce(id, panel_id), coalesce(name, subject), date_trunc('second', now()), $2,
    CASE WHEN name IS NULL THEN 'resolved' ELSE 'firing' END,
    CASE
        WHEN name IS NULL THEN 'The silence has ended.'
        ELSE format('No survey has arrived for more than %s hours, since %s.', $3, vadose_store.iso(arrived_at))
    END
FROM silent FULL JOIN firing ON subject = name
WHERE name IS NULL OR subject IS NULL ORDER BY 3;

-- name: review_stalls
-- $2 is the alert's name. A trouble counts once a second try has met it too.
WITH stalled AS (
    SELECT id, name, trouble, retry_at > trouble_since + interval '1 second' AS lasting
    FROM vadose_store.panels WHERE site_id = $1 AND trouble IS NOT NULL
),
firing AS (SELECT subject, panel_id FROM vadose_store.firing_health WHERE site_id = $1 AND alert = $2)
INSERT INTO vadose_store.notices (site_id, panel_id, subject, acquired_at, alert, state, message)
SELECT $1, coalesce(id, panel_id), coalesce(name, subject), date_trunc('second', now()), $2,
    CASE WHEN name IS NULL THEN 'resolved' ELSE 'firing' END,
    CASE WHEN name IS NULL THEN 'The work goes on again.' ELSE 'Surveys cannot be inverted: ' || trouble END
FROM stalled FULL JOIN firing ON subject = name
WHERE name IS NULL OR (subject IS NULL AND lasting) ORDER BY 3;

-- name: new_notices
SELECT n.id, public_id, p.name, extract(EPOCH FROM acquired_at)::bigint, alert, zone, state = 'firing',
    probability, message
FROM vadose_store.notices AS n LEFT JOIN vadose_store.panels AS p ON p.id = n.panel_id
WHERE n.site_id = $1 AND NOT dispatched ORDER BY n.id;

-- name: add_delivery
INSERT INTO vadose_store.outbox (notice_id, channel) VALUES ($1, $2);

-- name: dispatch_notice
UPDATE vadose_store.notices SET dispatched = true WHERE id = $1 RETURNING pg_notify('vadose_alerts', $2);

-- name: waiting_deliveries
-- The columns of new_notices, and two more.
SELECT n.id, public_id, p.name, extract(EPOCH FROM acquired_at)::bigint, alert, zone, state = 'firing',
    probability, message, attempts, next_attempt_at <= now()
FROM vadose_store.outbox AS o
JOIN vadose_store.notices AS n ON n.id = o.notice_id
LEFT JOIN vadose_store.panels AS p ON p.id = n.panel_id
WHERE n.site_id = $1 AND channel = $2 AND delivered_at IS NULL ORDER BY n.id;

-- name: record_attempt
-- $3 is the error or NULL, and $4 the seconds until the next attempt.
UPDATE vadose_store.outbox
SET attempts = attempts + 1, last_error = $3, next_attempt_at = now() + make_interval(secs => $4),
    delivered_at = CASE WHEN $3 IS NULL THEN now() END
WHERE notice_id = $1 AND channel = $2;

-- Which epochs a panel should have, making them live, and what people are then told.

-- The spacing that most of a panel's surveys share; of two as common, that of the earlier survey.
CREATE FUNCTION vadose_store.usual_spacing_m(panel bigint, tolerance double precision)
RETURNS double precision LANGUAGE sql STABLE AS $$
    WITH spacings AS (
        SELECT round(spacing_m::numeric, 2)::double precision AS spacing_m, count(*) AS surveys,
            min(acquired_at) AS first_at, min(id) AS first_id
        FROM vadose_store.candidates WHERE panel_id = panel GROUP BY 1
    )
    SELECT one.spacing_m FROM spacings AS one
    JOIN spacings AS near ON abs(near.spacing_m - one.spacing_m) <= tolerance * one.spacing_m
    GROUP BY one.spacing_m, one.first_at, one.first_id
    ORDER BY sum(near.surveys) DESC, one.first_at, one.first_id LIMIT 1
$$;

-- The baseline fixes the panel. Were it a stray file from other holes with an early date, every
-- true survey would be rejected in its favour. NULL if the survey may be the baseline.
CREATE FUNCTION vadose_store.unfit_as_baseline(panel bigint, spacing_m double precision)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format('its boreholes are %s m apart, but those of the panel''s other surveys are %s m apart',
                  round(spacing_m::numeric, 2), round(usual_m::numeric, 2))
    FROM (VALUES (0.1)) AS fraction (tolerance),
        vadose_store.usual_spacing_m(panel, tolerance) AS usual_m
    WHERE abs(spacing_m - usual_m) > tolerance * usual_m + 0.01
$$;

-- The epochs that the panel's surveys and settings call for, in time order. Afterwards `failure`
-- is set on those surveys that cannot be the baseline, and gone from those that now have an epoch.
CREATE FUNCTION vadose_store.plan(panel bigint)
RETURNS TABLE (survey_id bigint, path text, acquired_at timestamptz, previous_key bytea, key bytea)
LANGUAGE plpgsql AS $$
DECLARE
    survey record;
    unfit text;
BEGIN
    SELECT sha256(convert_to(jsonb_build_array(s.name, p.name, p.fingerprint, p.reprocessings)::text, 'UTF8'))
    INTO key
    FROM vadose_store.panels AS p JOIN vadose_store.sites AS s ON s.id = p.site_id
    WHERE p.id = panel;

    FOR survey IN
        SELECT c.id, c.site_id, c.path, c.acquired_at, c.digest, c.spacing_m, c.failure, c.failed_after
        FROM vadose_store.candidates AS c WHERE c.panel_id = panel AND NOT c.set_aside
        ORDER BY c.acquired_at, c.modified_at DESC, c.path DESC
    LOOP
        CONTINUE WHEN survey.acquired_at = acquired_at OR survey.failed_after = key;
        IF acquired_at IS NULL THEN
            unfit := vadose_store.unfit_as_baseline(panel, survey.spacing_m);
            UPDATE vadose_store.surveys SET failure = unfit
            WHERE id = survey.id AND unfit IS NOT NULL AND failure IS DISTINCT FROM unfit;
            CONTINUE WHEN unfit IS NOT NULL;
        END IF;
        survey_id := survey.id;
        path := survey.path;
        acquired_at := survey.acquired_at;
        previous_key := key;
        key := sha256(key || survey.digest);
        IF survey.failure IS NOT NULL THEN
            IF EXISTS (SELECT FROM vadose_store.epochs AS e WHERE e.key = plan.key) THEN
                UPDATE vadose_store.surveys SET failure = NULL, failed_after = NULL WHERE id = survey.id;
                PERFORM vadose_store.queue_work(survey.site_id);
            END IF;
        END IF;
        RETURN NEXT;
    END LOOP;
END
$$;

CREATE VIEW vadose_store.live_alerts AS
SELECT e.panel_id, e.acquired_at, a.alert, a.zone, a.state, a.probability, a.message
FROM vadose_store.result_alerts AS a JOIN vadose_store.epochs AS e ON e.id = a.epoch_id
WHERE e.live;

-- The last change of state of each alert of a site's epochs.
CREATE FUNCTION vadose_store.last_alerts(site bigint) RETURNS SETOF vadose_store.live_alerts
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (panel_id, alert) * FROM vadose_store.live_alerts
    WHERE panel_id IN (SELECT id FROM vadose_store.panels WHERE site_id = site)
    ORDER BY panel_id, alert, acquired_at DESC
$$;

-- The last epoch of each of a site's panels, and how many it has.
CREATE FUNCTION vadose_store.last_epochs(site bigint)
RETURNS TABLE (epoch_id bigint, panel_id bigint, panel text, acquired_at timestamptz, sound boolean, epochs bigint)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (p.id) e.id, p.id, p.name, e.acquired_at, e.sound, count(*) OVER (PARTITION BY p.id)
    FROM vadose_store.epochs AS e JOIN vadose_store.panels AS p ON p.id = e.panel_id
    WHERE p.site_id = site AND e.live ORDER BY p.id, e.acquired_at DESC
$$;

-- The last that people were told of each of a panel's alerts.
CREATE FUNCTION vadose_store.told(panel bigint) RETURNS TABLE (alert text, zone text, state text)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (alert) alert, zone, state FROM vadose_store.notices
    WHERE panel_id = panel AND subject IS NULL ORDER BY alert, id DESC
$$;

-- Tells of the changes of state after `horizon`, the last epoch that was live before. Of earlier
-- ones people have heard already, so they get one correction, and only if a replay has left an
-- alert in another state than they were told.
CREATE FUNCTION vadose_store.announce(panel bigint, horizon timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    site bigint := (SELECT site_id FROM vadose_store.panels WHERE id = panel);
    change record;
BEGIN
    FOR change IN
        SELECT * FROM vadose_store.live_alerts
        WHERE panel_id = panel AND acquired_at > coalesce(horizon, '-infinity')
        ORDER BY acquired_at, alert
    LOOP
        INSERT INTO vadose_store.notices (site_id, panel_id, acquired_at, alert, zone, state, probability, message)
        SELECT site, panel, change.acquired_at, change.alert, change.zone, change.state, change.probability, change.message
        WHERE change.state <> coalesce(
            (SELECT state FROM vadose_store.told(panel) WHERE alert = change.alert), 'resolved');
    END LOOP;

    INSERT INTO vadose_store.notices (site_id, panel_id, acquired_at, alert, zone, state, probability, message)
    SELECT site, panel, CASE WHEN news THEN latest.acquired_at ELSE horizon END, alert,
        coalesce(latest.zone, told.zone), coalesce(latest.state, 'resolved'),
        CASE WHEN news THEN latest.probability END,
        CASE
            WHEN news THEN latest.message
            WHEN latest.state = 'firing' THEN
                format('Correction: in the replayed history %s has been firing since %s.',
                       alert, vadose_store.iso(latest.acquired_at))
            ELSE format('Correction: in the replayed history %s is not firing.', alert)
        END
    FROM (
        SELECT DISTINCT ON (a.alert) a.*, NOT EXISTS (
            SELECT FROM vadose_store.notices AS n
            WHERE n.site_id = site AND n.panel_id = panel AND n.alert = a.alert
                AND n.state = a.state AND n.acquired_at >= a.acquired_at
        ) AS news
        FROM vadose_store.live_alerts AS a WHERE a.panel_id = panel
        ORDER BY a.alert, a.acquired_at DESC
    ) AS latest
    FULL JOIN vadose_store.told(panel) AS told USING (alert)
    WHERE coalesce(latest.state, 'resolved') <> coalesce(told.state, 'resolved')
    ORDER BY 3, 4;
    PERFORM pg_notify('vadose_work', '');
END
$$;

-- Makes the history that ends with the epoch `tip` the one that readers see. NULL empties it.
CREATE FUNCTION vadose_store.publish(panel bigint, tip bytea) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    horizon timestamptz := (
        SELECT max(acquired_at) FROM vadose_store.epochs WHERE panel_id = panel AND live);
BEGIN
    -- Back from the tip to the last epoch that both histories share.
    WITH RECURSIVE branch AS (
        SELECT id, previous_key, ordinal, live FROM vadose_store.epochs WHERE key = tip
        UNION ALL
        SELECT e.id, e.previous_key, e.ordinal, e.live
        FROM branch JOIN vadose_store.epochs AS e ON e.key = branch.previous_key
        WHERE NOT branch.live
    )
    UPDATE vadose_store.epochs SET live = NOT live
    WHERE panel_id = panel AND (
        id IN (SELECT id FROM branch WHERE NOT live)
        OR (live AND ordinal > coalesce((SELECT ordinal FROM branch WHERE live), -1)));
    PERFORM vadose_store.announce(panel, horizon);
END
$$;

-- The alerts on silence, stalled work and rejected files that are firing.
CREATE VIEW vadose_store.firing_health AS
SELECT * FROM (
    SELECT DISTINCT ON (site_id, alert, subject) * FROM vadose_store.notices
    WHERE subject IS NOT NULL ORDER BY site_id, alert, subject, id DESC
) AS latest
WHERE state = 'firing';

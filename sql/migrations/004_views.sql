-- What users read.

CREATE VIEW vadose_store.live_epochs AS
SELECT e.id AS epoch_id, s.name AS site, p.name AS panel, e.acquired_at, e.sound, e.archive
FROM vadose_store.epochs AS e
JOIN vadose_store.panels AS p ON p.id = e.panel_id
JOIN vadose_store.sites AS s ON s.id = p.site_id
WHERE e.live;

CREATE VIEW vadose.epochs AS
SELECT site, panel, acquired_at, method, picks, picks_rejected, rms_ns, noise_ns, time_zero_ns,
    ess, rhat, converged, forward_solves, seconds, warnings
FROM vadose_store.live_epochs JOIN vadose_store.result_epochs USING (epoch_id);
COMMENT ON VIEW vadose.epochs IS 'One row for each inverted survey of a panel, with its diagnostics.';

CREATE VIEW vadose.moisture_history AS
SELECT site, panel, acquired_at, x_m, depth_m, eps_mean, eps_sd,
    theta_mean, theta_sd, theta_p05, theta_p50, theta_p95,
    change_mean, change_sd, change_p05, change_p95, eps_pdf, theta_pdf, change_pdf
FROM vadose_store.live_epochs JOIN vadose_store.result_moisture_history USING (epoch_id);
COMMENT ON VIEW vadose.moisture_history IS 'Permittivity, moisture and change in every cell at every epoch.';

CREATE VIEW vadose.zone_history AS
SELECT site, panel, acquired_at, zone,
    theta_mean, theta_sd, theta_p05, theta_p50, theta_p95,
    change_mean, change_sd, change_p05, change_p95, eps_pdf, theta_pdf, change_pdf
FROM vadose_store.live_epochs JOIN vadose_store.result_zone_history USING (epoch_id);
COMMENT ON VIEW vadose.zone_history IS 'Mean moisture and change of every zone at every epoch. The intervals allow for the correlation between cells.';

CREATE VIEW vadose.parameter_history AS
SELECT site, panel, acquired_at, parameter, stage, mean, sd, lower, upper, pdf
FROM vadose_store.live_epochs JOIN vadose_store.result_parameter_history USING (epoch_id);
COMMENT ON VIEW vadose.parameter_history IS 'The named parameters of the method, before and after each survey.';

CREATE VIEW vadose.alerts AS
SELECT site, panel, acquired_at, alert, zone, state, probability, message
FROM vadose_store.live_epochs JOIN vadose_store.result_alerts USING (epoch_id)
UNION ALL
SELECT s.name, p.name, n.acquired_at, n.alert, n.zone, n.state, n.probability, n.message
FROM vadose_store.notices AS n
JOIN vadose_store.sites AS s ON s.id = n.site_id
LEFT JOIN vadose_store.panels AS p ON p.id = n.panel_id
WHERE n.subject IS NOT NULL;
COMMENT ON VIEW vadose.alerts IS 'One row for each change of an alert''s state. Alerts on the system''s health have no zone.';

CREATE VIEW vadose.surveys AS
SELECT s.name AS site, p.name AS panel, v.acquired_at, v.path, v.sha256, v.status, v.message
FROM vadose_store.survey_states AS v
JOIN vadose_store.sites AS s ON s.id = v.site_id
LEFT JOIN vadose_store.panels AS p ON p.id = v.panel_id;
COMMENT ON VIEW vadose.surveys IS 'Every file that the inbox has held and what became of it: a row for each content and panel.';

CREATE VIEW vadose.drying_rates AS
SELECT site, panel, acquired_at, zone,
    lag(acquired_at) OVER in_time AS since,
    (lag(change_mean) OVER in_time - change_mean)
    / (extract(EPOCH FROM acquired_at - lag(acquired_at) OVER in_time) / 86400) AS drying_per_day
FROM vadose_store.live_epochs JOIN vadose_store.result_zone_history USING (epoch_id)
WHERE sound
WINDOW in_time AS (PARTITION BY site, panel, zone ORDER BY acquired_at);
COMMENT ON VIEW vadose.drying_rates IS 'How fast each zone dried between one sound epoch and the next.';

CREATE VIEW vadose.archives AS
SELECT site, panel, acquired_at, archive FROM vadose_store.live_epochs;
COMMENT ON VIEW vadose.archives IS 'The HDF5 file of each epoch.';

CREATE VIEW vadose.deliveries AS
SELECT s.name AS site, p.name AS panel, n.acquired_at, n.alert, n.zone, n.state, n.message,
    n.public_id AS id, n.raised_at, o.channel, o.attempts, o.delivered_at, o.last_error
FROM vadose_store.outbox AS o
JOIN vadose_store.notices AS n ON n.id = o.notice_id
JOIN vadose_store.sites AS s ON s.id = n.site_id
LEFT JOIN vadose_store.panels AS p ON p.id = n.panel_id;
COMMENT ON VIEW vadose.deliveries IS 'The outbox: each alert that was or will be sent, on each channel.';

-- A column means the same in every view that has it.
DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('COMMENT ON COLUMN vadose.%I.%I IS %L', table_name, column_name, meaning)
        FROM information_schema.columns JOIN (VALUES
            ('site', 'The site''s name in site.conf.'),
            ('panel', 'The plane between two boreholes.'),
            ('acquired_at', 'When the survey was made. For an alert that no epoch raised, when it was raised.'),
            ('method', 'The inversion method.'),
            ('picks', 'The picks in the survey, rejected ones included.'),
            ('picks_rejected', 'The picks left out as impossible or as outliers.'),
            ('rms_ns', 'The misfit of the kept picks to the posterior mean prediction, ns.'),
            ('noise_ns', 'The standard deviation of the picking noise, ns.'),
            ('time_zero_ns', 'The delay common to all of the survey''s picks, ns.'),
            ('ess', 'The least effective sample size; NULL if the method has none.'),
            ('rhat', 'The greatest split R-hat; NULL if the method has no chains.'),
            ('converged', 'False when the sampler''s intervals cannot be trusted.'),
            ('forward_solves', 'How many times the survey was modelled.'),
            ('seconds', 'How long the epoch took to compute.'),
            ('warnings', 'What to know before trusting the epoch; NULL if nothing.'),
            ('x_m', 'The distance of the cell''s centre along the panel, m.'),
            ('depth_m', 'The depth of the cell''s centre, m, positive downward.'),
            ('zone', 'The zone''s name in site.conf.'),
            ('eps_mean', 'The mean of relative permittivity.'),
            ('eps_sd', 'The standard deviation of relative permittivity.'),
            ('theta_mean', 'The mean of moisture, m3/m3.'),
            ('theta_sd', 'The standard deviation of moisture, m3/m3.'),
            ('theta_p05', 'The 5 % quantile of moisture, m3/m3.'),
            ('theta_p50', 'The median of moisture, m3/m3.'),
            ('theta_p95', 'The 95 % quantile of moisture, m3/m3.'),
            ('change_mean', 'The mean of moisture now minus moisture at the baseline, m3/m3.'),
            ('change_sd', 'The standard deviation of the change, m3/m3.'),
            ('change_p05', 'The 5 % quantile of the change, m3/m3.'),
            ('change_p95', 'The 95 % quantile of the change, m3/m3.'),
            ('eps_pdf', 'The distribution of relative permittivity.'),
            ('theta_pdf', 'The distribution of moisture, m3/m3.'),
            ('change_pdf', 'The distribution of the change since the baseline, m3/m3.'),
            ('parameter', 'The parameter''s name.'),
            ('stage', 'prior, memory (the prior with what earlier epochs showed) or posterior.'),
            ('mean', 'The parameter''s mean.'),
            ('sd', 'The parameter''s standard deviation.'),
            ('lower', 'The lower edge of the parameter''s distribution.'),
            ('upper', 'The upper edge of the parameter''s distribution.'),
            ('pdf', 'The parameter''s distribution.'),
            ('alert', 'The alert''s name in site.conf, or poor-epoch, no-survey, rejected-file or work-stalled.'),
            ('state', 'firing or resolved.'),
            ('probability', 'The probability that the zone has crossed the threshold; NULL for the system''s health.'),
            ('message', 'The cause or the assumptions, in words.'),
            ('path', 'The file, relative to the inbox.'),
            ('sha256', 'The SHA-256 of the file, or of a raw survey''s files one after another.'),
            ('status', 'waiting, done, rejected, duplicate, replaced or excluded.'),
            ('since', 'The previous sound epoch; NULL for the first.'),
            ('drying_per_day', 'The loss of mean moisture since then, m3/m3 a day; negative when wetting.'),
            ('archive', 'The file''s name in the folder "archive" of the state folder.'),
            ('id', 'The id that receivers see. It is the same in every attempt and on every channel.'),
            ('raised_at', 'When the alert was raised.'),
            ('channel', 'webhook, mail or command.'),
            ('attempts', 'How many times sending has been tried.'),
            ('delivered_at', 'When the receiver accepted it; NULL while it waits.'),
            ('last_error', 'Why the last attempt failed.')
        ) AS glossary (term, meaning) ON term = column_name
        WHERE table_schema = 'vadose'
    LOOP
        EXECUTE statement;
    END LOOP;
END
$$;

-- The names that users depend on, their comments, and the role that may only read.
CREATE TEMPORARY TABLE promised AS
SELECT name, string_to_array('site panel acquired_at ' || columns, ' ') AS columns
FROM (VALUES ('theta_mean theta_sd theta_p05 theta_p50 theta_p95 change_mean change_sd change_p05 change_p95 '
              'eps_pdf theta_pdf change_pdf')) AS common (moisture),
    LATERAL (VALUES
        ('epochs', 'method picks picks_rejected rms_ns noise_ns time_zero_ns ess rhat converged '
                   'forward_solves seconds warnings'),
        ('moisture_history', 'x_m depth_m eps_mean eps_sd ' || moisture),
        ('zone_history', 'zone ' || moisture),
        ('parameter_history', 'parameter stage mean sd lower upper pdf'),
        ('alerts', 'alert zone state probability message'),
        ('surveys', 'path sha256 status message'),
        ('drying_rates', 'zone since drying_per_day'),
        ('archives', 'archive'),
        ('deliveries', 'alert zone state message id raised_at channel attempts delivered_at last_error')
    ) AS views (name, columns);

SELECT views_are('vadose', array_agg(name::name)) FROM promised;
SELECT columns_are('vadose', name::name, columns::name []) FROM promised;
SELECT functions_are('vadose', '{prob_below, quantile, density, first_crossing}'::name []);

SELECT is_empty($$
    SELECT relname, attname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = 'vadose'::regnamespace AND attnum > 0
        AND (col_description(attrelid, attnum) IS NULL
             OR (relkind = 'v' AND obj_description(attrelid, 'pg_class') IS NULL))
$$, 'every view and column has a comment');
SELECT is_empty($$
    SELECT proname FROM pg_proc
    WHERE pronamespace = 'vadose'::regnamespace AND obj_description(oid, 'pg_proc') IS NULL
$$, 'and so has every function');

SELECT table_privs_are('vadose', name::name, 'vadose_reader', '{SELECT}'::name []) FROM promised;
SELECT schema_privs_are('vadose_store', 'vadose_reader', '{}'::name []);

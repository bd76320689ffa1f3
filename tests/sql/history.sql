-- What must hold of a drying site's stored history. Its surveys are 14 days apart.
SELECT cmp_ok(count(*), '>', 0::bigint, 'there are cells') FROM vadose.moisture_history;
SELECT is_empty($$
    SELECT FROM vadose.moisture_history, LATERAL (
        SELECT sum(density) * ((theta_pdf).upper - (theta_pdf).lower) / count(*) AS area,
            sum(value * density) / sum(density) AS mean
        FROM vadose.density(theta_pdf)
    ) AS integrals
    WHERE NOT (abs(area - 1) < 1e-5 AND abs(mean - theta_mean) < 0.05 * theta_sd)
$$, 'each density has the area 1, and the stated mean');
SELECT is_empty($$
    SELECT FROM vadose.zone_history
    WHERE NOT (abs(vadose.prob_below(theta_pdf, theta_p95) - 0.95) < 0.02
               AND abs(vadose.quantile(change_pdf, 0.05) - change_p05) <= 0.2 * change_sd)
$$, 'the PDFs agree with the stated quantiles');

SELECT ok(abs(sum(drying_per_day) * 14 + (
    SELECT change_mean FROM vadose.zone_history WHERE zone = 'near' ORDER BY acquired_at DESC LIMIT 1
)) < 1e-12, 'the drying rates add up to the change')
FROM vadose.drying_rates WHERE zone = 'near';

SELECT isnt_empty($$SELECT FROM vadose.first_crossing('near', drop_by => 0.015)$$, 'a drying zone crosses');
SELECT results_eq(
    $$SELECT acquired_at FROM vadose.first_crossing('near', drop_by => 0.015)$$,
    $$SELECT min(acquired_at) FROM vadose.alerts WHERE alert = 'near-drying'$$,
    'at the epoch at which its alert fired');
SELECT results_eq(
    $$SELECT acquired_at FROM vadose.first_crossing('near', theta_above => 0.001)$$,
    'SELECT min(acquired_at) FROM vadose.epochs', 'a threshold crossed from the start');
SELECT is_empty($$SELECT FROM vadose.first_crossing('near', rise_by => 0.015)$$, 'one never crossed');
SELECT throws_ok($$SELECT vadose.first_crossing('near')$$, '22023', NULL, 'a threshold is required');

UPDATE vadose_store.epochs SET sound = false WHERE ordinal > 0;
SELECT is_empty($$SELECT FROM vadose.first_crossing('near', drop_by => 0.015)$$, 'poor epochs do not count');

-- The PDF functions, on distributions whose answers are known.
CREATE TEMPORARY TABLE given AS SELECT
    (2, 6, '{0.25, 0.25, 0.25, 0.25}')::vadose.pdf AS uniform,
    (0, 4, '{0.5, 0, 0, 0.5}')::vadose.pdf AS split,
    (0, 0, '{1, 0, 0, 0}')::vadose.pdf AS certain,
    (0, 1, (SELECT array_agg((2 * bin - 1) / 1e4 ORDER BY bin) FROM generate_series(1, 100) AS bin))::vadose.pdf AS ramp;

SELECT is(vadose.prob_below(uniform, value), expected::float8, format('uniform below %s', value))
FROM given, (VALUES ('-Infinity'::float8, 0), (2, 0), (2.5, 0.125), (5, 0.75), (6, 1), (9, 1), ('NaN', NULL))
    AS cases (value, expected);
SELECT is(vadose.quantile(uniform, p), 2 + 4 * p::float8, format('uniform quantile %s', p))
FROM given, unnest('{0, 0.125, 0.5, 1}'::float8 []) AS p;
SELECT ok(abs(vadose.prob_below(ramp, x) - x * x) < 1e-4 AND abs(vadose.quantile(ramp, x * x) - x) < 1e-3,
          format('the density 2x has the distribution x^2, at %s', x))
FROM given, unnest('{0.105, 0.5, 0.987}'::float8 []) AS x;

SELECT is(vadose.prob_below(split, 2), 0.5::float8, 'empty bins add nothing') FROM given;
SELECT is(vadose.quantile(split, 0.75), 3.5::float8, 'a quantile passes over empty bins') FROM given;
SELECT is(vadose.prob_below(certain, 0), 0::float8, 'a certain value is not below itself') FROM given;
SELECT is(vadose.prob_below(certain, 1e-9), 1::float8, 'but is below any greater') FROM given;
SELECT is(vadose.quantile(certain, 0.9), 0::float8, 'and is each of its quantiles') FROM given;
SELECT is(vadose.prob_below(NULL, 1), NULL, 'no distribution gives no probability');
SELECT throws_ok('SELECT vadose.quantile(uniform, 95) FROM given', '22023', NULL, 'a percentage is refused');
SELECT results_eq(
    'SELECT value, density FROM given, vadose.density(split)',
    'VALUES (0.5::float8, 0.5::float8), (1.5, 0), (2.5, 0), (3.5, 0.5)', 'densities at the centres');
SELECT results_eq(
    'SELECT value, density FROM given, vadose.density(certain)',
    'VALUES (0::float8, NULL::float8)', 'a certain value has no density');

-- Each zone's latest drying rate, in m3/m3 a week.
SELECT DISTINCT ON (site, panel, zone)
    site, panel, zone, since, acquired_at, 7 * drying_per_day AS drying_per_week
FROM vadose.drying_rates
ORDER BY site ASC, panel ASC, zone ASC, acquired_at DESC;

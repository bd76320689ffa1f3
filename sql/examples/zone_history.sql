-- Each zone's moisture through time, with its 90 % interval.
SELECT site, panel, zone, acquired_at, theta_p05, theta_p50, theta_p95
FROM vadose.zone_history
ORDER BY site, panel, zone, acquired_at;

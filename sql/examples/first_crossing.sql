-- When each zone had first dried by 0.01, with a probability of 0.9.
SELECT crossing.site, crossing.panel, zones.zone, crossing.acquired_at, crossing.probability
FROM (SELECT DISTINCT zone FROM vadose.zone_history) AS zones,
    vadose.first_crossing(zones.zone, drop_by => 0.01) AS crossing
ORDER BY crossing.acquired_at, zones.zone;

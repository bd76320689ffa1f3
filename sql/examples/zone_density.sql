-- The whole distribution of each zone's latest moisture, for plotting.
SELECT site, panel, zone, value AS theta, density
FROM (
    SELECT DISTINCT ON (site, panel, zone) site, panel, zone, theta_pdf
    FROM vadose.zone_history ORDER BY site ASC, panel ASC, zone ASC, acquired_at DESC
) AS latest, vadose.density(theta_pdf)
ORDER BY site, panel, zone, value;

-- Moisture by depth at each panel's last epoch, and the share of the ground expected below 0.04.
SELECT site, panel, depth_m, avg(theta_mean) AS theta_mean,
    avg(vadose.prob_below(theta_pdf, 0.04)) AS share_dry
FROM vadose.moisture_history
WHERE (site, panel, acquired_at) IN (
    SELECT site, panel, max(acquired_at) FROM vadose.epochs GROUP BY site, panel)
GROUP BY site, panel, depth_m
ORDER BY site, panel, depth_m;

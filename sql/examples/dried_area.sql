-- How the dried region grows: the cells that have lost 0.01 or more with a probability of 0.9.
SELECT site, panel, acquired_at, count(*) AS cells,
    count(*) FILTER (WHERE vadose.prob_below(change_pdf, -0.01) >= 0.9) AS dried_cells
FROM vadose.moisture_history
GROUP BY site, panel, acquired_at
ORDER BY site, panel, acquired_at;

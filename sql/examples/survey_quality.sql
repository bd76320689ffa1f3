-- Each survey's file beside its fit, the worst first.
SELECT site, panel, acquired_at, path, rms_ns, picks_rejected, converged, warnings
FROM vadose.epochs JOIN vadose.surveys USING (site, panel, acquired_at)
WHERE status = 'done'
ORDER BY converged ASC, rms_ns DESC;

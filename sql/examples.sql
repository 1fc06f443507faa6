-- Example queries on the reporting views. They run on SQLite and on PostgreSQL.

-- Today's Angstrom-Prescott table.
SELECT r.station_id, r.name, c.month, c.a, c.b, c.a + c.b AS clear_sky_transmissivity, c.r2
FROM current_coefficients c
JOIN station_register r ON r.station_id = c.station_id
WHERE c.model = 'angstrom-prescott'
ORDER BY r.station_id;

-- The table that served once June 2015 had been fitted.
SELECT c.station_id, c.month, c.a, c.b
FROM service_history s
JOIN coefficient_history c
  ON c.station_id = s.station_id AND c.model = s.model AND c.month = s.serving_month
WHERE s.model = 'angstrom-prescott'
  AND s.from_month = (SELECT max(t.from_month) FROM service_history t
                      WHERE t.station_id = s.station_id AND t.model = s.model
                        AND t.from_month <= '2015-06')
ORDER BY c.station_id;

-- Fits that a correction has superseded, and when.
SELECT station_id, month, a, b, known_from, known_until
FROM fit_revisions
WHERE model = 'angstrom-prescott' AND station_id IS NOT NULL AND known_until IS NOT NULL
ORDER BY station_id, month;

-- The stations with the largest bias over 2015.
SELECT station_id, n, mbe, rmse
FROM rolling_metrics
WHERE model = 'angstrom-prescott' AND month = '2015-12' AND station_id IS NOT NULL
ORDER BY abs(mbe) DESC
LIMIT 10;

-- Open alerts, the oldest first.
SELECT a.alert_id, r.name, a.kind, a.onset_month, a.size_pct, a.cause
FROM open_alerts a
JOIN station_register r ON r.station_id = a.station_id
ORDER BY a.onset_month, a.alert_id;

-- Rejected values by station and rule.
SELECT station_id, rule, count(*) AS rejected
FROM current_flags
WHERE severity = 'rejected'
GROUP BY station_id, rule
ORDER BY rejected DESC, station_id, rule;

-- Reporting views, for SQLite and PostgreSQL. solarops creates them with its schema.
-- They are the stable way to query: the tables beneath them may change between releases.
-- Months are text (YYYY-MM). Errors are estimate minus measurement, in MJ/m2/day.

CREATE VIEW station_register AS
SELECT station_id, name, latitude, longitude, elevation_m, region, closed_month
FROM stations;

-- Stations' own monthly values. Rejected ones are NULL.
CREATE VIEW current_observations AS
SELECT station_id, month, radiation_mj_m2_day, sunshine_h_day, tmax_c, tmin_c, rh_pct,
       wind_m_s, evaporation_mm_day, cloud_fraction, clearest_days_kt
FROM observations
WHERE superseded_run_id IS NULL AND origin = 'station';

-- Satellite and reanalysis products' monthly values at the stations. Nobody measured these.
CREATE VIEW current_references AS
SELECT station_id, reference, month, radiation_mj_m2_day, sunshine_h_day, tmax_c, tmin_c, rh_pct,
       wind_m_s, evaporation_mm_day, cloud_fraction
FROM observations
WHERE superseded_run_id IS NULL AND origin = 'satellite';

CREATE VIEW current_flags AS
SELECT station_id, month, NULLIF(day, 0) AS day, variable, value, rule, severity, message,
       origin, file_id, line, NULLIF(reference, '') AS reference
FROM flags
WHERE superseded_run_id IS NULL;

-- Every fit ever stored, with the time during which it was the answer for its month.
-- Pooled fits have a region and no station_id.
CREATE VIEW fit_revisions AS
SELECT s.station_id, s.region, s.model, f.month, f.status, f.serving_month, f.reason, f.n,
       f.a, f.b, f.c, f.d, f.e, f.f, f.g, f.h, f.i, f.j,
       f.a_se, f.b_se, f.c_se, f.d_se, f.e_se, f.f_se, f.g_se, f.h_se, f.i_se, f.j_se,
       f.recent_offset, f.r2, f.mbe, f.mabe, f.rmse, f.mpe, f.nse, f.skill,
       f.first_month, f.last_month, f.left_out_months, f.run_id,
       (SELECT r.finished_at FROM runs r WHERE r.run_id = f.run_id) AS known_from,
       (SELECT r.finished_at FROM runs r WHERE r.run_id = f.superseded_run_id) AS known_until
FROM fits f
JOIN series s ON s.series_id = f.series_id;

-- Each month's fit as it stands today, held ones too.
CREATE VIEW coefficient_history AS
SELECT s.station_id, s.region, s.model, f.month, f.status, f.n,
       f.a, f.b, f.c, f.d, f.e, f.f, f.g, f.h, f.i, f.j,
       f.a_se, f.b_se, f.c_se, f.d_se, f.e_se, f.f_se, f.g_se, f.h_se, f.i_se, f.j_se,
       f.recent_offset, f.r2, f.mbe, f.mabe, f.rmse, f.mpe, f.nse, f.skill, f.run_id, f.reason
FROM fits f
JOIN series s ON s.series_id = f.series_id
WHERE f.superseded_run_id IS NULL AND f.status <> 'no-fit';

-- Which fit served when: from `from_month` until the row's next month.
CREATE VIEW service_history AS
SELECT s.station_id, s.region, s.model, f.month AS from_month, f.serving_month
FROM fits f
JOIN series s ON s.series_id = f.series_id
WHERE f.superseded_run_id IS NULL;

CREATE VIEW current_coefficients AS
SELECT s.station_id, s.region, s.model, f.month, f.status, f.n,
       f.a, f.b, f.c, f.d, f.e, f.f, f.g, f.h, f.i, f.j,
       f.a_se, f.b_se, f.c_se, f.d_se, f.e_se, f.f_se, f.g_se, f.h_se, f.i_se, f.j_se,
       f.recent_offset, f.r2, f.mbe, f.mabe, f.rmse, f.mpe, f.nse, f.skill, f.run_id
FROM series s
-- "+ 0" makes the planner start from the series instead of scanning every fit.
JOIN fits f ON f.series_id = s.series_id + 0
           AND f.month = (SELECT latest.serving_month FROM fits latest
                          WHERE latest.series_id = s.series_id AND latest.superseded_run_id IS NULL
                          ORDER BY latest.month DESC LIMIT 1)
WHERE f.superseded_run_id IS NULL;

-- One month's out-of-sample estimate, made by the fit of `fit_month`.
CREATE VIEW monthly_scores AS
SELECT s.station_id, s.model, c.month, c.fit_month, c.estimate_mj_m2_day, c.measured_mj_m2_day,
       c.estimate_mj_m2_day - c.measured_mj_m2_day AS error_mj_m2_day
FROM scores c
JOIN series s ON s.series_id = c.series_id
WHERE c.superseded_run_id IS NULL AND s.station_id IS NOT NULL;

-- Out-of-sample errors over the 12 months that end with `month`.
CREATE VIEW rolling_metrics AS
SELECT s.station_id, s.region, s.model, c.month, c.n, c.mbe, c.mabe, c.rmse, c.mpe, c.nse, c.skill,
       c.mbe_kt, c.mabe_kt, c.rmse_kt
FROM scores c
JOIN series s ON s.series_id = c.series_id
WHERE c.superseded_run_id IS NULL;

CREATE VIEW current_estimates AS
SELECT station_id, month, model, basis, fit_month,
       estimate_mj_m2_day, low_mj_m2_day, high_mj_m2_day, neighbours
FROM estimates
WHERE superseded_run_id IS NULL;

-- The record to publish, in hindsight: every month from a station's first report to its last,
-- or those of its references if it has never reported.
CREATE VIEW radiation_series AS
WITH RECURSIVE spans AS (
    SELECT station_id,
           COALESCE(min(CASE WHEN origin = 'station' THEN month END), min(month)) AS first_month,
           COALESCE(max(CASE WHEN origin = 'station' THEN month END), max(month)) AS last_month
    FROM observations
    WHERE superseded_run_id IS NULL
    GROUP BY station_id
), numbers (number, last_number) AS (
    SELECT 12 * CAST(substr(min(first_month), 1, 4) AS INTEGER),
           12 * CAST(substr(max(last_month), 1, 4) AS INTEGER) + 11
    FROM spans
    UNION ALL
    SELECT number + 1, last_number FROM numbers WHERE number < last_number
), calendar AS (
    SELECT CAST(number / 12 AS TEXT) || '-' || substr(CAST(101 + number % 12 AS TEXT), 2) AS month
    FROM numbers
)
SELECT s.station_id, c.month,
       COALESCE(h.radiation_mj_m2_day, o.radiation_mj_m2_day, e.estimate_mj_m2_day)
           AS radiation_mj_m2_day,
       COALESCE(h.low_mj_m2_day, e.low_mj_m2_day) AS low_mj_m2_day,
       COALESCE(h.high_mj_m2_day, e.high_mj_m2_day) AS high_mj_m2_day,
       CASE WHEN h.source IS NOT NULL THEN h.source
            WHEN o.radiation_mj_m2_day IS NOT NULL THEN 'measured'
            WHEN e.model IS NOT NULL THEN 'estimated'
            ELSE 'missing' END AS source,
       o.radiation_mj_m2_day AS measured_mj_m2_day, h.factor
FROM spans s
JOIN calendar c ON c.month BETWEEN s.first_month AND s.last_month
LEFT JOIN observations o ON o.station_id = s.station_id AND o.month = c.month
     AND o.origin = 'station' AND o.superseded_run_id IS NULL
LEFT JOIN hindsight_months h ON h.station_id = s.station_id AND h.month = c.month
     AND h.superseded_run_id IS NULL
LEFT JOIN estimates e ON e.station_id = s.station_id AND e.month = c.month
     AND e.superseded_run_id IS NULL AND o.radiation_mj_m2_day IS NULL;

CREATE VIEW all_alerts AS
SELECT alert_id, station_id, kind, raised_month, onset_month, last_month, closed_month, state,
       size_pct, size_low_pct, size_high_pct, direction, mbe_before, mbe_after, rmse_before,
       rmse_after, cause, evidence, group_id, fault_probability
FROM alerts
WHERE superseded_run_id IS NULL;

CREATE VIEW open_alerts AS
SELECT * FROM all_alerts WHERE state IN ('open', 'acknowledged');

"""What solarops computes. Each row names the run that wrote it and the one that superseded it."""

import sqlalchemy as sa

from solarops.science.metrics import STORED
from solarops.science.regression.models import LETTERS
from solarops.store.schema.base import (
    Key,
    floats,
    metadata,
    month,
    one_of,
    reference,
    required,
    revised,
    run,
    station,
)
from solarops.variables import CLEAREST_DAYS, VARIABLES

observations = revised(
    "observations",
    [station(), required("origin", Key), month(), reference()],
    *floats(*VARIABLES),
    # The days that had a value, where the month came as days.
    *(sa.Column(f"{name}_days", sa.SmallInteger) for name in VARIABLES),
    *floats(CLEAREST_DAYS),
    one_of("origin", "station", "satellite"),
)

flags = revised(
    "flags",
    [
        station(),
        required("origin", Key),
        reference(),
        required("day", sa.SmallInteger),
        required("variable", Key),
        required("rule", Key),
        # Counts the flags that are otherwise alike, such as the two sides of a conflict.
        required("occurrence", sa.Integer),
        month(),
    ],
    sa.Column("value", sa.Double),
    required("severity", sa.Text),
    required("message", sa.Text),
    sa.Column("file_id", sa.ForeignKey("source_files.file_id")),
    sa.Column("line", sa.Integer),
    one_of("severity", "rejected", "suspect", "accepted", "noted"),
    sa.Index(None, "station_id", "month", "day"),
)

# The expectations of a validation, as JSON, by its SHA-256.
suites_in_force = sa.Table(
    "suites_in_force",
    metadata,
    sa.Column("digest", Key, primary_key=True),
    required("checks", sa.Text),
)

# What each of those found among one file's values of one station: a `quality.tally` as JSON.
file_validations = sa.Table(
    "file_validations",
    metadata,
    required("file_id", sa.Integer, sa.ForeignKey("source_files.file_id")),
    station(),
    run(),
    required("digest", Key, sa.ForeignKey("suites_in_force.digest")),
    required("tally", sa.Text),
    sa.PrimaryKeyConstraint("file_id", "station_id", "run_id"),
)

# One model at one station, or pooled over one region.
series = sa.Table(
    "series",
    metadata,
    sa.Column("series_id", sa.Integer, primary_key=True),
    sa.Column("station_id", Key, sa.ForeignKey("stations.station_id")),
    sa.Column("region", Key, sa.ForeignKey("regions.region")),
    required("model", Key),
    sa.UniqueConstraint("station_id", "model"),
    sa.UniqueConstraint("region", "model"),
    sa.CheckConstraint("(station_id IS NULL) <> (region IS NULL)", name="owner"),
)


def _series_month() -> list[sa.Column]:
    return [required("series_id", sa.Integer, sa.ForeignKey("series.series_id")), month()]


fits = revised(
    "fits",
    _series_month(),
    required("status", sa.Text),
    # The month of the fit in service once this month had been fitted.
    month("serving_month", nullable=True),
    required("n", sa.Integer),
    month("first_month", nullable=True),
    month("last_month", nullable=True),
    sa.Column("left_out_months", sa.Text),
    sa.Column("reason", sa.Text),
    *floats("r2", *STORED, "recent_offset"),
    *floats(*(name for letter in LETTERS for name in (letter, f"{letter}_se"))),
    one_of("status", "in-service", "held", "unverified", "no-fit"),
    sa.CheckConstraint("(status = 'no-fit') = (a IS NULL)", name="coefficients"),
)

# The month's own out-of-sample estimate, and the statistics of the last twelve months'.
scores = revised(
    "scores",
    _series_month(),
    month("fit_month", nullable=True),
    *floats("estimate_mj_m2_day", "measured_mj_m2_day"),
    required("n", sa.Integer),
    *floats(*STORED),
    sa.CheckConstraint("fit_month < month", name="no_look_ahead"),
)

estimates = revised(
    "estimates",
    [station(), month()],
    required("model", sa.Text),
    required("basis", sa.Text),
    month("fit_month", nullable=True),
    *(required(f"{name}_mj_m2_day", sa.Double) for name in ("estimate", "low", "high")),
    # The stations whose measurements of the same month went into the estimate.
    sa.Column("neighbours", sa.Text),
    one_of("basis", "station", "pooled", "fixed"),
    sa.CheckConstraint("fit_month < month", name="no_look_ahead"),
)

monitored_months = revised(
    "monitored_months",
    [station(), month()],
    *floats("expected_mj_m2_day", "error_pct", "neighbours_pct", "spread_pct", "fault_probability"),
)

# The witnesses that a station has, and the smallest lasting fault that they would show in a year.
witnessed = revised(
    "witnessed",
    [station(), month()],
    required("witnesses", sa.Text),
    *floats("smallest_fault_pct"),
)

# The months that the record in hindsight does not give as measured, where the monitor can tell.
hindsight_months = revised(
    "hindsight_months",
    [station(), month()],
    required("source", sa.Text),
    *(required(f"{name}_mj_m2_day", sa.Double) for name in ("radiation", "low", "high")),
    *floats("factor"),
    one_of("source", "adjusted", "estimated"),
)

alerts = revised(
    "alerts",
    [station(), required("kind", Key), month("raised_month")],
    required("alert_id", Key, index=True),
    month("onset_month"),
    month("last_month", nullable=True),
    month("closed_month", nullable=True),
    required("state", sa.Text),
    sa.Column("direction", sa.Text),
    *floats("size_pct", "size_low_pct", "size_high_pct"),
    *floats("mbe_before", "mbe_after", "rmse_before", "rmse_after"),
    sa.Column("cause", sa.Text),
    required("evidence", sa.Text),
    sa.Column("group_id", sa.Text),
    sa.Column("answer_id", sa.ForeignKey("answers.answer_id")),
    *floats("fault_probability"),
    one_of("kind", "bias", "level", "scatter", "silent", "quality"),
    one_of(
        "state",
        *("open", "acknowledged", "recovered", "sensor-fault"),
        *("new-normal", "network-wide", "unverified", "ended"),
    ),
)

"""What people and files put in. Everything else can be computed again from these tables."""

import sqlalchemy as sa

from solarops.store.schema.base import (
    Key,
    Time,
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
from solarops.variables import READING_COLUMNS

DEFAULT_REGION = "default"

stations = sa.Table(
    "stations",
    metadata,
    sa.Column("station_id", Key, primary_key=True),
    sa.Column("name", sa.Text),
    required("latitude", sa.Double),
    *floats("longitude", "elevation_m"),
    required("region", Key, sa.ForeignKey("regions.region"), index=True),
    month("closed_month", nullable=True),
    required("sunshine_from_radiation", sa.Boolean),
    # Otherwise `sunshine_from_radiation` follows the station's accepted files.
    required("sunshine_set_by_hand", sa.Boolean, server_default=sa.false()),
    sa.CheckConstraint("latitude BETWEEN -90 AND 90", name="latitude"),
    sa.CheckConstraint("longitude BETWEEN -180 AND 360", name="longitude"),
)

# Every name that files may use for a station: its own id and its aliases.
station_labels = sa.Table(
    "station_labels",
    metadata,
    sa.Column("station_label", Key, primary_key=True),
    station(index=True),
)

# Each state that a station's entry has had. `stations` holds the last.
station_revisions = revised(
    "station_revisions",
    [station()],
    sa.Column("name", sa.Text),
    required("latitude", sa.Double),
    *floats("longitude", "elevation_m"),
    required("region", Key),
    month("closed_month", nullable=True),
    required("sunshine_from_radiation", sa.Boolean),
    # A JSON list.
    required("aliases", sa.Text),
)

gunn_bellani_factors = sa.Table(
    "gunn_bellani_factors",
    metadata,
    station(primary_key=True),
    month("from_month", primary_key=True),
    required("factor_mj_m2_ml", sa.Double),
    sa.CheckConstraint("factor_mj_m2_ml > 0", name="factor"),
)

instrument_events = sa.Table(
    "instrument_events",
    metadata,
    station(primary_key=True),
    sa.Column("date", Key, primary_key=True),
    sa.Column("instrument", Key, primary_key=True),
    sa.Column("event", Key, primary_key=True),
    sa.Column("note", sa.Text),
    one_of("event", "replaced", "recalibrated", "moved", "cleaned", "inspected"),
)

file_contents = sa.Table(
    "file_contents",
    metadata,
    sa.Column("sha256", Key, primary_key=True),
    required("size_bytes", sa.BigInteger),
    required("gzipped", sa.LargeBinary),
    # Where this is set, `gzipped` holds only the difference from that content, which is whole.
    sa.Column("base_sha256", Key),
)

# The station list or instrument log that a run took in.
register_files = sa.Table(
    "register_files",
    metadata,
    sa.Column("run_id", sa.ForeignKey("runs.run_id"), primary_key=True),
    required("sha256", Key, sa.ForeignKey("file_contents.sha256")),
    required("name", sa.Text),
    # The reading options as JSON.
    required("options", sa.Text),
)

source_files = sa.Table(
    "source_files",
    metadata,
    sa.Column("file_id", sa.Integer, primary_key=True),
    required("sha256", Key, sa.ForeignKey("file_contents.sha256"), index=True),
    required("name", sa.Text),
    required("received_at", Time),
    required("status", sa.Text),
    sa.Column("reason", sa.Text),
    sa.Column("format", sa.Text),
    required("origin", Key),
    # The reading options as JSON.
    required("options", sa.Text),
    run(),
    run("withdrawn_run_id", nullable=True),
    reference(),
    # Names the downloads that follow one another: of one source, station and kind of file.
    sa.Column("feed", Key, index=True),
    # Among files that have one, the higher wins whenever it came; 0 is none.
    required("precedence", sa.SmallInteger, server_default="0"),
    one_of("status", "accepted", "refused", "withdrawn"),
    one_of("origin", "station", "satellite"),
)


def _file() -> sa.Column[int]:
    return sa.Column("file_id", sa.ForeignKey("source_files.file_id"), primary_key=True)


# Labels are not tied to the register: a station's rows wait here until it is registered.
file_stations = sa.Table(
    "file_stations",
    metadata,
    _file(),
    sa.Column("station_label", Key, primary_key=True, index=True),
    month("first_month"),
    month("last_month"),
    required("row_count", sa.Integer),
    required("sunshine_from_radiation", sa.Boolean),
)

# Where a file says that its values are from. The register may change, so these are kept.
file_places = sa.Table(
    "file_places",
    metadata,
    _file(),
    sa.Column("station_label", Key, primary_key=True, index=True),
    sa.Column("position", sa.Integer, primary_key=True),
    required("latitude", sa.Double),
    *floats("longitude"),
)


def _cell_of_a_file() -> list[sa.Column]:
    """Day 0 is the month's mean; `position` tells a file's repeated rows apart."""
    return [
        sa.Column("station_label", Key, primary_key=True),
        month(primary_key=True),
        sa.Column("day", sa.SmallInteger, primary_key=True),
        _file(),
        sa.Column("position", sa.Integer, primary_key=True),
    ]


readings = sa.Table(
    "readings",
    metadata,
    *_cell_of_a_file(),
    required("line", sa.Integer),
    *floats(*READING_COLUMNS),
    # The year that the rows around it in its file give, where that is not its own.
    sa.Column("year_in_sequence", sa.SmallInteger),
    sa.CheckConstraint("day BETWEEN 0 AND 31", name="day"),
)

remarks = sa.Table(
    "remarks",
    metadata,
    *_cell_of_a_file(),
    required("variable", sa.Text),
    required("kind", sa.Text),
    required("text", sa.Text),
    one_of("kind", "unreadable", "marked"),
)

# Of hourly and finer files only the days are kept, but a day that a file covers in part waits
# here for the rest. `samples` is a JSON list of its equal intervals, as `whole_days` takes them.
part_days = sa.Table(
    "part_days",
    metadata,
    *_cell_of_a_file(),
    required("line", sa.Integer),
    required("variable", sa.Text),
    required("samples", sa.Text),
)

reviews = sa.Table(
    "reviews",
    metadata,
    sa.Column("review_id", sa.Integer, primary_key=True),
    station(index=True),
    month(),
    required("day", sa.SmallInteger),
    required("variable", sa.Text),
    required("value", sa.Double),
    required("decision", sa.Text),
    required("person", sa.Text),
    required("reason", sa.Text),
    run(),
    one_of("decision", "accept", "reject"),
)

answers = sa.Table(
    "answers",
    metadata,
    sa.Column("answer_id", sa.Integer, primary_key=True),
    station(index=True),
    required("kind", sa.Text),
    required("verdict", sa.Text),
    month("first_month"),
    month("last_month"),
    month("effective_month"),
    required("person", sa.Text),
    required("reason", sa.Text),
    run(),
    # Of a sensor fault, where the person says which.
    sa.Column("instrument", sa.Text),
    one_of("kind", "bias", "level", "scatter", "silent", "quality"),
    one_of("verdict", "acknowledged", "sensor-fault", "new-normal", "retracted"),
    sa.CheckConstraint("first_month <= last_month", name="months"),
)

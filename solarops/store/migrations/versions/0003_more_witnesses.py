"""Named references, the places that files state, the clearest days, and downloads by station"""

import gzip
import json
import re

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
KEYS = {
    "observations": ["station_id", "origin", "month", "reference"],
    "flags": ["station_id", "origin", "reference", "day", "variable", "rule", "occurrence", "month"],
}  # fmt: skip
# The last satellite file that had come for the row's station and month when it was written.
PRODUCT_OF_OBSERVATION = """
    SELECT f.reference FROM station_labels l
    JOIN file_stations s ON s.station_label = l.station_label
    JOIN source_files f ON f.file_id = s.file_id
    WHERE l.station_id = observations.station_id AND f.origin = 'satellite'
      AND observations.month BETWEEN s.first_month AND s.last_month
      AND f.run_id <= observations.run_id
      AND (f.withdrawn_run_id IS NULL OR f.withdrawn_run_id > observations.run_id)
    ORDER BY f.file_id DESC LIMIT 1
"""
PRODUCT_OF_FLAG = "SELECT f.reference FROM source_files f WHERE f.file_id = flags.file_id"
NUMBER = rb"(?P<%s>-?\d+(?:\.\d+)?)"
LATITUDE, LONGITUDE = NUMBER % b"latitude", NUMBER % b"longitude"
# As NASA POWER's CSV and JSON state their point.
POINTS = [
    rb"(?i)Latitude\s+" + LATITUDE + rb"\s+Longitude\s+" + LONGITUDE,
    rb'"coordinates"\s*:\s*\[\s*' + LONGITUDE + rb"\s*,\s*" + LATITUDE,
]
DWD_FILES = ["tageswerte_KL_%_akt.zip", "tageswerte_KL_%_hist.zip", "tageswerte_ST_%_row.zip"]


def upgrade() -> None:
    _name_the_references()
    _keep_places()
    _keep_downloads_apart()
    op.add_column("observations", sa.Column("clearest_days_kt", sa.Double()))
    op.add_column("estimates", sa.Column("neighbours", sa.Text()))
    op.create_table(
        "witnessed",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("witnesses", sa.Text(), nullable=False),
        sa.Column("smallest_fault_pct", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_witnessed_run_id")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_witnessed_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"], ["runs.run_id"], name=op.f("fk_witnessed_superseded_run_id")
        ),
        sa.PrimaryKeyConstraint("station_id", "month", "run_id", name=op.f("pk_witnessed")),
    )
    # These caches lack the references and the clearest days.
    op.execute("DELETE FROM histories")
    op.execute("UPDATE regions SET stale_month = '1000-01' WHERE last_data_month IS NOT NULL")


def _name_the_references() -> None:
    """A satellite file's product is called after the profile that read it."""
    for table in ("source_files", *KEYS):
        op.add_column(table, sa.Column("reference", KEY, nullable=False, server_default=""))
    for table, product in (
        ("source_files", "NULLIF(format, '')"),
        ("observations", PRODUCT_OF_OBSERVATION),
        ("flags", PRODUCT_OF_FLAG),
    ):
        op.execute(
            f"UPDATE {table} SET reference = COALESCE(({product}), 'satellite')"
            " WHERE origin = 'satellite'"
        )
    for table, keys in KEYS.items():
        with op.batch_alter_table(table) as batch:
            batch.drop_constraint(op.f(f"pk_{table}"), type_="primary")
            batch.create_primary_key(op.f(f"pk_{table}"), [*keys, "run_id"])


def _keep_places() -> None:
    op.create_table(
        "file_places",
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("station_label", KEY, nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_files.file_id"], name=op.f("fk_file_places_file_id")
        ),
        sa.PrimaryKeyConstraint(
            "file_id", "station_label", "position", name=op.f("pk_file_places")
        ),
    )
    op.create_index(op.f("ix_file_places_station_label"), "file_places", ["station_label"])
    # NASA POWER files were accepted for any station. Now that they count, they are checked too.
    connection = op.get_bind()
    stored = sa.text("SELECT file_id, sha256 FROM source_files WHERE reference = 'nasa-power'")
    original = sa.text("SELECT gzipped FROM file_contents WHERE sha256 = :sha256")
    keep = sa.text(
        "INSERT INTO file_places SELECT file_id, station_label, 0, :latitude, :longitude"
        " FROM file_stations WHERE file_id = :file_id"
    )
    for file_id, sha256 in connection.execute(stored).all():
        content = gzip.decompress(connection.execute(original, {"sha256": sha256}).scalar_one())
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        if found := next(filter(None, (re.search(one, content) for one in POINTS)), None):
            place = {axis: float(angle) for axis, angle in found.groupdict().items()}
            connection.execute(keep, {"file_id": file_id, **place})


def _keep_downloads_apart() -> None:
    op.add_column("file_contents", sa.Column("base_sha256", KEY))
    op.add_column("source_files", sa.Column("feed", KEY))
    op.create_index(op.f("ix_source_files_feed"), "source_files", ["feed"])
    op.add_column(
        "source_files",
        sa.Column("precedence", sa.SmallInteger(), nullable=False, server_default="0"),
    )
    ranked = sa.text(
        "UPDATE source_files SET precedence = :rank WHERE name LIKE :name AND options LIKE :options"
        " AND origin = 'station' AND EXISTS (SELECT 1 FROM source_fetches)"
    )
    for rank, name in enumerate(DWD_FILES, 1):
        op.execute(ranked.bindparams(rank=rank, name=name, options='{"station": "%"}'))
    fetched = _fetched_stations()
    op.drop_table("source_fetches")
    fetches = op.create_table(
        "source_fetches",
        sa.Column("source", KEY, nullable=False),
        sa.Column("station", KEY, nullable=False),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("succeeded_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("source", "station", name=op.f("pk_source_fetches")),
    )
    op.bulk_insert(fetches, fetched)


def _fetched_stations() -> list[dict[str, object]]:
    """A source's time goes to the stations whose history is stored; the others ask for theirs.

    Which source a file came from is not known, but a row counts only for a source that makes the
    same request. NASA POWER starts anew, as its late revisions were missed.
    """
    connection, requests = op.get_bind(), {}
    stored = "SELECT name, options FROM source_files WHERE status = 'accepted' ORDER BY name DESC"
    for name, options in connection.execute(sa.text(stored)):
        if found := re.fullmatch(r"knmi_(\d+)_(\d{4})0101_\d{8}\.txt", name):
            requests[found[1]] = f"knmi from {found[2]}"
        elif re.fullmatch(r"tageswerte_KL_.*_hist\.zip", name):
            requests[json.loads(options).get("station")] = "dwd"
    times = sa.text("SELECT source, succeeded_at FROM source_fetches")
    return [
        {"source": source, "station": station, "request": request, "succeeded_at": when}
        for source, when in connection.execute(times.columns(succeeded_at=sa.DateTime(True)))
        for station, request in requests.items()
        if station
    ]

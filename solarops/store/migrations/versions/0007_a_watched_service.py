"""Heartbeats; the register's revisions and files; the adopted methods; dropped messages"""

import json

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
TIME = sa.DateTime(timezone=True)
# Release 0.1 logged its defaults as if they had been chosen.
FIRST_DEFAULTS: dict[str, dict[str, float]] = {
    "quality": {"missing_days": 11, "missing_days_in_a_row": 5},
    "fit": {"window_months": 120, "min_months": 24, "every_months": 1},
    "monitor": {
        "false_alerts_per_100_years": 3.0,
        "unanswered_months": 24,
        "silent_months": 3,
        "rejected_months": 3,
    },
}


def upgrade() -> None:
    op.create_table(
        "heartbeats",
        sa.Column("step", KEY, nullable=False),
        sa.Column("schedule", sa.Text()),
        sa.Column("grace_seconds", sa.Integer()),
        sa.Column("expected_since", TIME),
        sa.Column("succeeded_at", TIME),
        sa.Column("failures", sa.Integer(), server_default="0", nullable=False),
        sa.Column("cause", sa.Text()),
        sa.PrimaryKeyConstraint("step", name=op.f("pk_heartbeats")),
    )
    op.create_table(
        "register_files",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("sha256", KEY, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        _refers("register_files", "run_id", "runs", "run_id"),
        _refers("register_files", "sha256", "file_contents", "sha256"),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_register_files")),
    )
    revisions = op.create_table(
        "station_revisions",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer()),
        sa.Column("name", sa.Text()),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double()),
        sa.Column("elevation_m", sa.Double()),
        sa.Column("region", KEY, nullable=False),
        sa.Column("closed_month", KEY),
        sa.Column("sunshine_from_radiation", sa.Boolean(), nullable=False),
        sa.Column("aliases", sa.Text(), nullable=False),
        _refers("station_revisions", "station_id", "stations", "station_id"),
        _refers("station_revisions", "run_id", "runs", "run_id"),
        _refers("station_revisions", "superseded_run_id", "runs", "run_id"),
        sa.PrimaryKeyConstraint("station_id", "run_id", name=op.f("pk_station_revisions")),
    )
    op.add_column("outbox", sa.Column("dropped_at", TIME))
    _start_revisions(revisions)
    _adopt_the_last_refits_methods()
    op.execute(
        "INSERT INTO properties (name, value) SELECT 'has_targets', 'yes' FROM outbox"
        " WHERE status <> 'no-targets' AND message_id = (SELECT max(message_id) FROM outbox)"
    )


def _refers(table: str, column: str, to: str, key: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{to}.{key}"], name=op.f(f"fk_{table}_{column}"))


def _start_revisions(revisions: sa.Table) -> None:
    """Earlier states were not kept, so today's stands for all earlier times."""
    connection = op.get_bind()
    first_run = connection.scalar(sa.text("SELECT min(run_id) FROM runs"))
    aliases: dict[str, list[str]] = {}
    for label, station in connection.execute(
        sa.text("SELECT station_label, station_id FROM station_labels WHERE station_label <> station_id ORDER BY station_label")
    ):  # fmt: skip
        aliases.setdefault(station, []).append(label)
    rows = [
        {name: value for name, value in row._asdict().items() if name in revisions.c}
        | {"run_id": first_run, "aliases": json.dumps(aliases.get(row.station_id, []))}
        for row in connection.execute(sa.text("SELECT * FROM stations"))
    ]
    if rows:
        connection.execute(revisions.insert(), rows)


def _adopt_the_last_refits_methods() -> None:
    connection = op.get_bind()
    last = connection.execute(
        sa.text("SELECT program_version, settings FROM runs WHERE kind = 'refit' AND status = 'done' ORDER BY run_id DESC LIMIT 1")
    ).first()  # fmt: skip
    # Later versions have suites too, whose texts only the next run can supply.
    if last is None or last.program_version != "0.1.0":
        return
    methods = json.loads(last.settings)
    for section, defaults in FIRST_DEFAULTS.items():
        methods[section] = {k: v for k, v in methods[section].items() if v != defaults.get(k)}
    connection.execute(
        sa.text("INSERT INTO properties (name, value) VALUES ('adopted_methods', :methods)"),
        {"methods": json.dumps(methods)},
    )

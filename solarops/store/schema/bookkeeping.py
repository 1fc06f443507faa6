"""What has run, what is left to do, and what has been told to whom."""

import sqlalchemy as sa

from solarops.store.schema.base import Key, Time, metadata, month, one_of, required, station

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("run_id", sa.Integer, primary_key=True),
    required("kind", sa.Text),
    sa.Column("subject", sa.Text),
    required("started_at", Time),
    required("finished_at", Time, index=True),
    required("status", sa.Text),
    required("summary", sa.Text),
    required("program_version", sa.Text),
    # The settings that decide results, as JSON.
    required("settings", sa.Text),
    # Of a change that someone signed.
    sa.Column("person", sa.Text),
    sa.Column("reason", sa.Text),
    # What was said of this month, or of a later one, may no longer hold.
    month("changed_from_month", nullable=True),
    one_of("status", "done", "refused", "failed"),
)

properties = sa.Table(
    "properties",
    metadata,
    sa.Column("name", Key, primary_key=True),
    required("value", sa.Text),
)

# When each step of the service last worked. One without a schedule is never overdue.
heartbeats = sa.Table(
    "heartbeats",
    metadata,
    sa.Column("step", Key, primary_key=True),
    # A cron expression. It is kept here so that a reader needs no settings file.
    sa.Column("schedule", sa.Text),
    sa.Column("grace_seconds", sa.Integer),
    sa.Column("expected_since", Time),
    sa.Column("succeeded_at", Time),
    # In a row, and the cause of the last.
    required("failures", sa.Integer, server_default="0"),
    sa.Column("cause", sa.Text),
)

regions = sa.Table(
    "regions",
    metadata,
    sa.Column("region", Key, primary_key=True),
    # Grows with every change, so that a worker can tell that it computed from old inputs.
    required("revision", sa.Integer, server_default="0"),
    month("stale_month", nullable=True),
    month("through_month", nullable=True),
    month("last_data_month", nullable=True),
    sa.Column("methods_digest", sa.Text),
)

checkpoints = sa.Table(
    "checkpoints",
    metadata,
    sa.Column("region", Key, sa.ForeignKey("regions.region"), primary_key=True),
    month(primary_key=True),
    required("state", sa.LargeBinary),
)

# A cache of each region's observations, so that a new month need not read the whole archive.
histories = sa.Table(
    "histories",
    metadata,
    sa.Column("region", Key, sa.ForeignKey("regions.region"), primary_key=True),
    required("arrays", sa.LargeBinary),
)

# Stations whose readings from this month on have yet to become observations.
pending_stations = sa.Table(
    "pending_stations", metadata, station(primary_key=True), month("first_month")
)

source_fetches = sa.Table(
    "source_fetches",
    metadata,
    sa.Column("source", Key, primary_key=True),
    # As the source's settings or the register name it; empty for a single address.
    sa.Column("station", Key, primary_key=True),
    # What was asked for, such as the place. The time holds only while that stays the same.
    required("request", sa.Text),
    required("succeeded_at", Time),
)

outbox = sa.Table(
    "outbox",
    metadata,
    sa.Column("message_id", sa.Integer, primary_key=True),
    required("topic", Key, unique=True),
    required("title", sa.Text),
    required("body", sa.Text),
    required("created_at", Time),
    required("status", sa.Text),
    required("attempts", sa.Integer, server_default="0"),
    sa.Column("last_error", sa.Text),
    # When a person gave up on delivering it.
    sa.Column("dropped_at", Time),
    one_of("status", "waiting", "delivered", "no-targets"),
)

# A target is kept as a digest, since its URL may hold a password.
deliveries = sa.Table(
    "deliveries",
    metadata,
    sa.Column("message_id", sa.ForeignKey("outbox.message_id"), primary_key=True),
    sa.Column("target_digest", Key, primary_key=True),
    required("delivered_at", Time),
)

announced_alerts = sa.Table(
    "announced_alerts",
    metadata,
    sa.Column("alert_id", Key, primary_key=True),
    station(),
    required("kind", sa.Text),
    month("onset_month"),
    month("raised_month"),
    sa.Column("group_id", sa.Text),
)

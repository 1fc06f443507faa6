"""The first schema"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "file_contents",
        sa.Column("sha256", KEY, nullable=False),
        sa.Column("size_bytes", sa.BigInteger(), nullable=False),
        sa.Column("gzipped", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name=op.f("pk_file_contents")),
    )
    op.create_table(
        "operators",
        sa.Column("name", KEY, nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("disabled_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_operators")),
    )
    op.create_table(
        "outbox",
        sa.Column("message_id", sa.Integer(), nullable=False),
        sa.Column("topic", KEY, nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("last_error", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "status = 'waiting' OR status = 'delivered' OR status = 'no-targets'",
            name=op.f("ck_outbox_status"),
        ),
        sa.PrimaryKeyConstraint("message_id", name=op.f("pk_outbox")),
        sa.UniqueConstraint("topic", name=op.f("uq_outbox_topic")),
    )
    op.create_table(
        "properties",
        sa.Column("name", KEY, nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_properties")),
    )
    op.create_table(
        "regions",
        sa.Column("region", KEY, nullable=False),
        sa.Column("revision", sa.Integer(), server_default="0", nullable=False),
        sa.Column("stale_month", KEY, nullable=True),
        sa.Column("through_month", KEY, nullable=True),
        sa.Column("last_data_month", KEY, nullable=True),
        sa.Column("methods_digest", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("region", name=op.f("pk_regions")),
    )
    op.create_table(
        "runs",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=True),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("program_version", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "status = 'done' OR status = 'refused' OR status = 'failed'",
            name=op.f("ck_runs_status"),
        ),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_runs")),
    )
    with op.batch_alter_table("runs", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_runs_finished_at"), ["finished_at"], unique=False)

    op.create_table(
        "source_fetches",
        sa.Column("source", KEY, nullable=False),
        sa.Column("succeeded_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("source", name=op.f("pk_source_fetches")),
    )
    op.create_table(
        "checkpoints",
        sa.Column("region", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.region"], name=op.f("fk_checkpoints_region")),
        sa.PrimaryKeyConstraint("region", "month", name=op.f("pk_checkpoints")),
    )
    op.create_table(
        "deliveries",
        sa.Column("message_id", sa.Integer(), nullable=False),
        sa.Column("target_digest", KEY, nullable=False),
        sa.Column("delivered_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["message_id"], ["outbox.message_id"], name=op.f("fk_deliveries_message_id")
        ),
        sa.PrimaryKeyConstraint("message_id", "target_digest", name=op.f("pk_deliveries")),
    )
    op.create_table(
        "histories",
        sa.Column("region", KEY, nullable=False),
        sa.Column("arrays", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.region"], name=op.f("fk_histories_region")),
        sa.PrimaryKeyConstraint("region", name=op.f("pk_histories")),
    )
    op.create_table(
        "source_files",
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("sha256", KEY, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("format", sa.Text(), nullable=True),
        sa.Column("origin", KEY, nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("withdrawn_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "origin = 'station' OR origin = 'satellite'", name=op.f("ck_source_files_origin")
        ),
        sa.CheckConstraint(
            "status = 'accepted' OR status = 'refused' OR status = 'withdrawn'",
            name=op.f("ck_source_files_status"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_source_files_run_id")),
        sa.ForeignKeyConstraint(
            ["sha256"], ["file_contents.sha256"], name=op.f("fk_source_files_sha256")
        ),
        sa.ForeignKeyConstraint(
            ["withdrawn_run_id"], ["runs.run_id"], name=op.f("fk_source_files_withdrawn_run_id")
        ),
        sa.PrimaryKeyConstraint("file_id", name=op.f("pk_source_files")),
    )
    with op.batch_alter_table("source_files", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_source_files_sha256"), ["sha256"], unique=False)

    op.create_table(
        "stations",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("elevation_m", sa.Double(), nullable=True),
        sa.Column("region", KEY, nullable=False),
        sa.Column("closed_month", KEY, nullable=True),
        sa.Column("sunshine_from_radiation", sa.Boolean(), nullable=False),
        sa.CheckConstraint("latitude BETWEEN -90 AND 90", name=op.f("ck_stations_latitude")),
        sa.CheckConstraint("longitude BETWEEN -180 AND 360", name=op.f("ck_stations_longitude")),
        sa.ForeignKeyConstraint(["region"], ["regions.region"], name=op.f("fk_stations_region")),
        sa.PrimaryKeyConstraint("station_id", name=op.f("pk_stations")),
    )
    with op.batch_alter_table("stations", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_stations_region"), ["region"], unique=False)

    op.create_table(
        "tokens",
        sa.Column("token_hash", KEY, nullable=False),
        sa.Column("operator", KEY, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("kind = 'api' OR kind = 'sign-in'", name=op.f("ck_tokens_kind")),
        sa.ForeignKeyConstraint(["operator"], ["operators.name"], name=op.f("fk_tokens_operator")),
        sa.PrimaryKeyConstraint("token_hash", name=op.f("pk_tokens")),
    )
    op.create_table(
        "announced_alerts",
        sa.Column("alert_id", KEY, nullable=False),
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("onset_month", KEY, nullable=False),
        sa.Column("raised_month", KEY, nullable=False),
        sa.Column("group_id", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_announced_alerts_station_id")
        ),
        sa.PrimaryKeyConstraint("alert_id", name=op.f("pk_announced_alerts")),
    )
    op.create_table(
        "answers",
        sa.Column("answer_id", sa.Integer(), nullable=False),
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("verdict", sa.Text(), nullable=False),
        sa.Column("first_month", KEY, nullable=False),
        sa.Column("last_month", KEY, nullable=False),
        sa.Column("effective_month", KEY, nullable=False),
        sa.Column("person", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "kind = 'bias' OR kind = 'scatter' OR kind = 'silent' OR kind = 'quality'",
            name=op.f("ck_answers_kind"),
        ),
        sa.CheckConstraint(
            "verdict = 'acknowledged' OR verdict = 'sensor-fault' OR verdict = 'new-normal'",
            name=op.f("ck_answers_verdict"),
        ),
        sa.CheckConstraint("first_month <= last_month", name=op.f("ck_answers_months")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_answers_run_id")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_answers_station_id")
        ),
        sa.PrimaryKeyConstraint("answer_id", name=op.f("pk_answers")),
    )
    with op.batch_alter_table("answers", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_answers_station_id"), ["station_id"], unique=False)

    op.create_table(
        "estimates",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("fit_month", KEY, nullable=True),
        sa.Column("estimate_mj_m2_day", sa.Double(), nullable=False),
        sa.Column("low_mj_m2_day", sa.Double(), nullable=False),
        sa.Column("high_mj_m2_day", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "basis = 'station' OR basis = 'pooled' OR basis = 'fixed'",
            name=op.f("ck_estimates_basis"),
        ),
        sa.CheckConstraint("fit_month < month", name=op.f("ck_estimates_no_look_ahead")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_estimates_run_id")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_estimates_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"], ["runs.run_id"], name=op.f("fk_estimates_superseded_run_id")
        ),
        sa.PrimaryKeyConstraint("station_id", "month", "run_id", name=op.f("pk_estimates")),
        info={"keys": ["station_id", "month"]},
    )
    op.create_table(
        "file_stations",
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("station_label", KEY, nullable=False),
        sa.Column("first_month", KEY, nullable=False),
        sa.Column("last_month", KEY, nullable=False),
        sa.Column("row_count", sa.Integer(), nullable=False),
        sa.Column("sunshine_from_radiation", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_files.file_id"], name=op.f("fk_file_stations_file_id")
        ),
        sa.PrimaryKeyConstraint("file_id", "station_label", name=op.f("pk_file_stations")),
    )
    with op.batch_alter_table("file_stations", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_file_stations_station_label"), ["station_label"], unique=False
        )

    op.create_table(
        "flags",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("origin", KEY, nullable=False),
        sa.Column("day", sa.SmallInteger(), nullable=False),
        sa.Column("variable", KEY, nullable=False),
        sa.Column("rule", KEY, nullable=False),
        sa.Column("occurrence", sa.Integer(), nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=True),
        sa.Column("line", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "severity = 'rejected' OR severity = 'suspect' OR severity = 'accepted' OR severity = 'noted'",
            name=op.f("ck_flags_severity"),
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_files.file_id"], name=op.f("fk_flags_file_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_flags_run_id")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_flags_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"], ["runs.run_id"], name=op.f("fk_flags_superseded_run_id")
        ),
        sa.PrimaryKeyConstraint(
            "station_id",
            "origin",
            "day",
            "variable",
            "rule",
            "occurrence",
            "month",
            "run_id",
            name=op.f("pk_flags"),
        ),
        info={"keys": ["station_id", "origin", "day", "variable", "rule", "occurrence", "month"]},
    )
    with op.batch_alter_table("flags", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_flags_station_id_month_day"),
            ["station_id", "month", "day"],
            unique=False,
        )

    op.create_table(
        "gunn_bellani_factors",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("from_month", KEY, nullable=False),
        sa.Column("factor_mj_m2_ml", sa.Double(), nullable=False),
        sa.CheckConstraint("factor_mj_m2_ml > 0", name=op.f("ck_gunn_bellani_factors_factor")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_gunn_bellani_factors_station_id")
        ),
        sa.PrimaryKeyConstraint("station_id", "from_month", name=op.f("pk_gunn_bellani_factors")),
    )
    op.create_table(
        "instrument_events",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("date", KEY, nullable=False),
        sa.Column("instrument", KEY, nullable=False),
        sa.Column("event", KEY, nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "event = 'replaced' OR event = 'recalibrated' OR event = 'moved'",
            name=op.f("ck_instrument_events_event"),
        ),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_instrument_events_station_id")
        ),
        sa.PrimaryKeyConstraint(
            "station_id", "date", "instrument", "event", name=op.f("pk_instrument_events")
        ),
    )
    op.create_table(
        "monitored_months",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("expected_mj_m2_day", sa.Double(), nullable=True),
        sa.Column("error_pct", sa.Double(), nullable=True),
        sa.Column("neighbours_pct", sa.Double(), nullable=True),
        sa.Column("spread_pct", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.run_id"], name=op.f("fk_monitored_months_run_id")
        ),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_monitored_months_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"],
            ["runs.run_id"],
            name=op.f("fk_monitored_months_superseded_run_id"),
        ),
        sa.PrimaryKeyConstraint("station_id", "month", "run_id", name=op.f("pk_monitored_months")),
        info={"keys": ["station_id", "month"]},
    )
    op.create_table(
        "observations",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("origin", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("radiation_mj_m2_day", sa.Double(), nullable=True),
        sa.Column("sunshine_h_day", sa.Double(), nullable=True),
        sa.Column("tmax_c", sa.Double(), nullable=True),
        sa.Column("tmin_c", sa.Double(), nullable=True),
        sa.Column("rh_pct", sa.Double(), nullable=True),
        sa.Column("wind_m_s", sa.Double(), nullable=True),
        sa.Column("evaporation_mm_day", sa.Double(), nullable=True),
        sa.Column("cloud_fraction", sa.Double(), nullable=True),
        sa.Column("radiation_mj_m2_day_days", sa.SmallInteger(), nullable=True),
        sa.Column("sunshine_h_day_days", sa.SmallInteger(), nullable=True),
        sa.Column("tmax_c_days", sa.SmallInteger(), nullable=True),
        sa.Column("tmin_c_days", sa.SmallInteger(), nullable=True),
        sa.Column("rh_pct_days", sa.SmallInteger(), nullable=True),
        sa.Column("wind_m_s_days", sa.SmallInteger(), nullable=True),
        sa.Column("evaporation_mm_day_days", sa.SmallInteger(), nullable=True),
        sa.Column("cloud_fraction_days", sa.SmallInteger(), nullable=True),
        sa.CheckConstraint(
            "origin = 'station' OR origin = 'satellite'", name=op.f("ck_observations_origin")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_observations_run_id")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_observations_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"], ["runs.run_id"], name=op.f("fk_observations_superseded_run_id")
        ),
        sa.PrimaryKeyConstraint(
            "station_id", "origin", "month", "run_id", name=op.f("pk_observations")
        ),
        info={"keys": ["station_id", "origin", "month"]},
    )
    op.create_table(
        "pending_stations",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("first_month", KEY, nullable=False),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_pending_stations_station_id")
        ),
        sa.PrimaryKeyConstraint("station_id", name=op.f("pk_pending_stations")),
    )
    op.create_table(
        "readings",
        sa.Column("station_label", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("day", sa.SmallInteger(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("radiation_mj_m2_day", sa.Double(), nullable=True),
        sa.Column("sunshine_h_day", sa.Double(), nullable=True),
        sa.Column("tmax_c", sa.Double(), nullable=True),
        sa.Column("tmin_c", sa.Double(), nullable=True),
        sa.Column("rh_pct", sa.Double(), nullable=True),
        sa.Column("wind_m_s", sa.Double(), nullable=True),
        sa.Column("evaporation_mm_day", sa.Double(), nullable=True),
        sa.Column("cloud_fraction", sa.Double(), nullable=True),
        sa.Column("gunn_bellani_ml_day", sa.Double(), nullable=True),
        sa.CheckConstraint("day BETWEEN 0 AND 31", name=op.f("ck_readings_day")),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_files.file_id"], name=op.f("fk_readings_file_id")
        ),
        sa.PrimaryKeyConstraint(
            "station_label", "month", "day", "file_id", "position", name=op.f("pk_readings")
        ),
    )
    op.create_table(
        "remarks",
        sa.Column("station_label", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("day", sa.SmallInteger(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("variable", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.CheckConstraint("kind = 'unreadable' OR kind = 'marked'", name=op.f("ck_remarks_kind")),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_files.file_id"], name=op.f("fk_remarks_file_id")
        ),
        sa.PrimaryKeyConstraint(
            "station_label", "month", "day", "file_id", "position", name=op.f("pk_remarks")
        ),
    )
    op.create_table(
        "reviews",
        sa.Column("review_id", sa.Integer(), nullable=False),
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("day", sa.SmallInteger(), nullable=False),
        sa.Column("variable", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("decision", sa.Text(), nullable=False),
        sa.Column("person", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "decision = 'accept' OR decision = 'reject'", name=op.f("ck_reviews_decision")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_reviews_run_id")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_reviews_station_id")
        ),
        sa.PrimaryKeyConstraint("review_id", name=op.f("pk_reviews")),
    )
    with op.batch_alter_table("reviews", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_reviews_station_id"), ["station_id"], unique=False)

    op.create_table(
        "series",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("station_id", KEY, nullable=True),
        sa.Column("region", KEY, nullable=True),
        sa.Column("model", KEY, nullable=False),
        sa.CheckConstraint(
            "(station_id IS NULL) <> (region IS NULL)", name=op.f("ck_series_owner")
        ),
        sa.ForeignKeyConstraint(["region"], ["regions.region"], name=op.f("fk_series_region")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_series_station_id")
        ),
        sa.PrimaryKeyConstraint("series_id", name=op.f("pk_series")),
        sa.UniqueConstraint("region", "model", name=op.f("uq_series_region_model")),
        sa.UniqueConstraint("station_id", "model", name=op.f("uq_series_station_id_model")),
    )
    op.create_table(
        "station_labels",
        sa.Column("station_label", KEY, nullable=False),
        sa.Column("station_id", KEY, nullable=False),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_station_labels_station_id")
        ),
        sa.PrimaryKeyConstraint("station_label", name=op.f("pk_station_labels")),
    )
    with op.batch_alter_table("station_labels", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_station_labels_station_id"), ["station_id"], unique=False
        )

    op.create_table(
        "alerts",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("kind", KEY, nullable=False),
        sa.Column("raised_month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("alert_id", KEY, nullable=False),
        sa.Column("onset_month", KEY, nullable=False),
        sa.Column("last_month", KEY, nullable=True),
        sa.Column("closed_month", KEY, nullable=True),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("direction", sa.Text(), nullable=True),
        sa.Column("size_pct", sa.Double(), nullable=True),
        sa.Column("size_low_pct", sa.Double(), nullable=True),
        sa.Column("size_high_pct", sa.Double(), nullable=True),
        sa.Column("mbe_before", sa.Double(), nullable=True),
        sa.Column("mbe_after", sa.Double(), nullable=True),
        sa.Column("rmse_before", sa.Double(), nullable=True),
        sa.Column("rmse_after", sa.Double(), nullable=True),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("evidence", sa.Text(), nullable=False),
        sa.Column("group_id", sa.Text(), nullable=True),
        sa.Column("answer_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "kind = 'bias' OR kind = 'scatter' OR kind = 'silent' OR kind = 'quality'",
            name=op.f("ck_alerts_kind"),
        ),
        sa.CheckConstraint(
            "state = 'open' OR state = 'acknowledged' OR state = 'recovered' OR state = 'sensor-fault' OR state = 'new-normal' OR state = 'network-wide' OR state = 'unverified'",
            name=op.f("ck_alerts_state"),
        ),
        sa.ForeignKeyConstraint(
            ["answer_id"], ["answers.answer_id"], name=op.f("fk_alerts_answer_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_alerts_run_id")),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_alerts_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"], ["runs.run_id"], name=op.f("fk_alerts_superseded_run_id")
        ),
        sa.PrimaryKeyConstraint(
            "station_id", "kind", "raised_month", "run_id", name=op.f("pk_alerts")
        ),
        info={"keys": ["station_id", "kind", "raised_month"]},
    )
    with op.batch_alter_table("alerts", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_alerts_alert_id"), ["alert_id"], unique=False)

    op.create_table(
        "fits",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("serving_month", KEY, nullable=True),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("first_month", KEY, nullable=True),
        sa.Column("last_month", KEY, nullable=True),
        sa.Column("left_out_months", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("r2", sa.Double(), nullable=True),
        sa.Column("mbe", sa.Double(), nullable=True),
        sa.Column("mabe", sa.Double(), nullable=True),
        sa.Column("rmse", sa.Double(), nullable=True),
        sa.Column("mpe", sa.Double(), nullable=True),
        sa.Column("mean_mj_m2_day", sa.Double(), nullable=True),
        sa.Column("nse", sa.Double(), nullable=True),
        sa.Column("skill", sa.Double(), nullable=True),
        sa.Column("mbe_kt", sa.Double(), nullable=True),
        sa.Column("mabe_kt", sa.Double(), nullable=True),
        sa.Column("rmse_kt", sa.Double(), nullable=True),
        sa.Column("recent_offset", sa.Double(), nullable=True),
        sa.Column("a", sa.Double(), nullable=True),
        sa.Column("a_se", sa.Double(), nullable=True),
        sa.Column("b", sa.Double(), nullable=True),
        sa.Column("b_se", sa.Double(), nullable=True),
        sa.Column("c", sa.Double(), nullable=True),
        sa.Column("c_se", sa.Double(), nullable=True),
        sa.Column("d", sa.Double(), nullable=True),
        sa.Column("d_se", sa.Double(), nullable=True),
        sa.Column("e", sa.Double(), nullable=True),
        sa.Column("e_se", sa.Double(), nullable=True),
        sa.Column("f", sa.Double(), nullable=True),
        sa.Column("f_se", sa.Double(), nullable=True),
        sa.Column("g", sa.Double(), nullable=True),
        sa.Column("g_se", sa.Double(), nullable=True),
        sa.Column("h", sa.Double(), nullable=True),
        sa.Column("h_se", sa.Double(), nullable=True),
        sa.Column("i", sa.Double(), nullable=True),
        sa.Column("i_se", sa.Double(), nullable=True),
        sa.Column("j", sa.Double(), nullable=True),
        sa.Column("j_se", sa.Double(), nullable=True),
        sa.CheckConstraint("(status = 'no-fit') = (a IS NULL)", name=op.f("ck_fits_coefficients")),
        sa.CheckConstraint(
            "status = 'in-service' OR status = 'held' OR status = 'unverified' OR status = 'no-fit'",
            name=op.f("ck_fits_status"),
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_fits_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_fits_series_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"], ["runs.run_id"], name=op.f("fk_fits_superseded_run_id")
        ),
        sa.PrimaryKeyConstraint("series_id", "month", "run_id", name=op.f("pk_fits")),
        info={"keys": ["series_id", "month"]},
    )
    op.create_table(
        "scores",
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("fit_month", KEY, nullable=True),
        sa.Column("estimate_mj_m2_day", sa.Double(), nullable=True),
        sa.Column("measured_mj_m2_day", sa.Double(), nullable=True),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("mbe", sa.Double(), nullable=True),
        sa.Column("mabe", sa.Double(), nullable=True),
        sa.Column("rmse", sa.Double(), nullable=True),
        sa.Column("mpe", sa.Double(), nullable=True),
        sa.Column("mean_mj_m2_day", sa.Double(), nullable=True),
        sa.Column("nse", sa.Double(), nullable=True),
        sa.Column("skill", sa.Double(), nullable=True),
        sa.Column("mbe_kt", sa.Double(), nullable=True),
        sa.Column("mabe_kt", sa.Double(), nullable=True),
        sa.Column("rmse_kt", sa.Double(), nullable=True),
        sa.CheckConstraint("fit_month < month", name=op.f("ck_scores_no_look_ahead")),
        sa.ForeignKeyConstraint(["run_id"], ["runs.run_id"], name=op.f("fk_scores_run_id")),
        sa.ForeignKeyConstraint(
            ["series_id"], ["series.series_id"], name=op.f("fk_scores_series_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"], ["runs.run_id"], name=op.f("fk_scores_superseded_run_id")
        ),
        sa.PrimaryKeyConstraint("series_id", "month", "run_id", name=op.f("pk_scores")),
        info={"keys": ["series_id", "month"]},
    )

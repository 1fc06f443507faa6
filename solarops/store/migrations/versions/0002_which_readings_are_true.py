"""Level alerts, retracted answers, the probability of a fault, and the record in hindsight"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
KINDS = "kind = 'bias' OR kind = 'level' OR kind = 'scatter' OR kind = 'silent' OR kind = 'quality'"
VERDICTS = "verdict = 'acknowledged' OR verdict = 'sensor-fault' OR verdict = 'new-normal' OR verdict = 'retracted'"


def upgrade() -> None:
    # SQLite changes a check by making the table anew, which it refuses while another refers to it.
    with op.batch_alter_table("alerts") as alerts:
        alerts.drop_constraint(op.f("fk_alerts_answer_id"), type_="foreignkey")
    with op.batch_alter_table("answers") as answers:
        answers.add_column(sa.Column("instrument", sa.Text()))
        for name, check in (("ck_answers_kind", KINDS), ("ck_answers_verdict", VERDICTS)):
            answers.drop_constraint(op.f(name), type_="check")
            answers.create_check_constraint(op.f(name), check)
    with op.batch_alter_table("alerts") as alerts:
        alerts.add_column(sa.Column("fault_probability", sa.Double()))
        alerts.drop_constraint(op.f("ck_alerts_kind"), type_="check")
        alerts.create_check_constraint(op.f("ck_alerts_kind"), KINDS)
        alerts.create_foreign_key(
            op.f("fk_alerts_answer_id"), "answers", ["answer_id"], ["answer_id"]
        )
    op.add_column("monitored_months", sa.Column("fault_probability", sa.Double()))

    op.create_table(
        "hindsight_months",
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("superseded_run_id", sa.Integer(), nullable=True),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("radiation_mj_m2_day", sa.Double(), nullable=False),
        sa.Column("low_mj_m2_day", sa.Double(), nullable=False),
        sa.Column("high_mj_m2_day", sa.Double(), nullable=False),
        sa.Column("factor", sa.Double(), nullable=True),
        sa.CheckConstraint(
            "source = 'adjusted' OR source = 'estimated'", name=op.f("ck_hindsight_months_source")
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.run_id"], name=op.f("fk_hindsight_months_run_id")
        ),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.station_id"], name=op.f("fk_hindsight_months_station_id")
        ),
        sa.ForeignKeyConstraint(
            ["superseded_run_id"],
            ["runs.run_id"],
            name=op.f("fk_hindsight_months_superseded_run_id"),
        ),
        sa.PrimaryKeyConstraint("station_id", "month", "run_id", name=op.f("pk_hindsight_months")),
    )
    # No level has been judged yet. The next run does that, and supersedes what it changes.
    op.execute("UPDATE regions SET stale_month = '1000-01' WHERE last_data_month IS NOT NULL")

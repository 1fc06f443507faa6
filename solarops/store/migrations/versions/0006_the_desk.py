"""Who made a change and why, and how far back it reaches; ended alerts; routine visits"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
STATES = "open acknowledged recovered sensor-fault new-normal network-wide unverified ended"
EVENTS = "replaced recalibrated moved cleaned inspected"


def upgrade() -> None:
    op.add_column("runs", sa.Column("person", sa.Text()))
    op.add_column("runs", sa.Column("reason", sa.Text()))
    op.add_column("runs", sa.Column("changed_from_month", KEY))
    for table, column, values in (
        ("alerts", "state", STATES),
        ("instrument_events", "event", EVENTS),
    ):
        name = op.f(f"ck_{table}_{column}")
        with op.batch_alter_table(table) as batch:
            batch.drop_constraint(name, type_="check")
            batch.create_check_constraint(
                name, " OR ".join(f"{column} = '{one}'" for one in values.split())
            )

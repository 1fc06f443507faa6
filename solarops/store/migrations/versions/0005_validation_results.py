"""Each file's validation result, years out of sequence, and who said that sunshine is derived"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "suites_in_force",
        sa.Column("digest", KEY, nullable=False),
        sa.Column("checks", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_suites_in_force")),
    )
    op.create_table(
        "file_validations",
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("station_id", KEY, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("digest", KEY, nullable=False),
        sa.Column("tally", sa.Text(), nullable=False),
        *(
            sa.ForeignKeyConstraint(
                [column], [f"{table}.{column}"], name=op.f(f"fk_file_validations_{column}")
            )
            for table, column in (
                ("source_files", "file_id"),
                ("stations", "station_id"),
                ("runs", "run_id"),
                ("suites_in_force", "digest"),
            )
        ),
        sa.PrimaryKeyConstraint(
            "file_id", "station_id", "run_id", name=op.f("pk_file_validations")
        ),
    )
    op.add_column("readings", sa.Column("year_in_sequence", sa.SmallInteger()))
    op.add_column(
        "stations",
        sa.Column("sunshine_set_by_hand", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    # A mark that no file explains is a person's. One from a withdrawn file goes at the next run.
    op.execute(
        "UPDATE stations SET sunshine_set_by_hand = sunshine_from_radiation"
        " WHERE station_id NOT IN (SELECT station_id FROM station_labels"
        " JOIN file_stations USING (station_label) WHERE file_stations.sunshine_from_radiation)"
    )

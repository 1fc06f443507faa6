"""The intervals of days that a file covers only in part"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "part_days",
        sa.Column("station_label", KEY, nullable=False),
        sa.Column("month", KEY, nullable=False),
        sa.Column("day", sa.SmallInteger(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("variable", sa.Text(), nullable=False),
        sa.Column("samples", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_files.file_id"], name=op.f("fk_part_days_file_id")
        ),
        sa.PrimaryKeyConstraint(
            "station_label", "month", "day", "file_id", "position", name=op.f("pk_part_days")
        ),
    )

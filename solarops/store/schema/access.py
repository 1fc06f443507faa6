"""Who may change things through the pages and the API. Secrets are stored only as hashes."""

import sqlalchemy as sa

from solarops.store.schema.base import Key, Time, metadata, one_of, required

operators = sa.Table(
    "operators",
    metadata,
    sa.Column("name", Key, primary_key=True),
    required("password_hash", sa.Text),
    required("created_at", Time),
    sa.Column("disabled_at", Time),
)

tokens = sa.Table(
    "tokens",
    metadata,
    sa.Column("token_hash", Key, primary_key=True),
    required("operator", Key, sa.ForeignKey("operators.name")),
    required("kind", sa.Text),
    required("created_at", Time),
    sa.Column("expires_at", Time),
    one_of("kind", "api", "sign-in"),
)

"""Create the schema in an empty database, and bring an older one up to date."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from solarops import shipped_files
from solarops.errors import SolaropsError
from solarops.store.database import Connection, Database

if TYPE_CHECKING:
    from alembic.config import Config

_MIGRATIONS = Path(__file__).parent / "migrations"
# Taken from the file names, so that opening a database need not import Alembic.
VERSIONS = sorted(path.name[:4] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))


def version(database: Database) -> str | None:
    """The stored schema version, None for an empty database. A foreign one is refused."""
    with database.reading() as connection:
        tables = set(sa.inspect(connection).get_table_names())
        if not tables:
            return None
        found = None
        if "alembic_version" in tables:
            found = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    if found is None or not re.fullmatch(r"\d{4}", found) or "stations" not in tables:
        raise SolaropsError(f"{database} holds another program's tables; give solarops its own")
    if found not in VERSIONS:
        raise SolaropsError(
            f"{database} has schema {found}, from a newer solarops (this one knows "
            f"{VERSIONS[-1]}); it was left untouched. Install the newer version"
        )
    return str(found)


def ensure_current(database: Database) -> None:
    found = version(database)
    if found is None:
        upgrade(database)
    elif found != VERSIONS[-1]:
        raise SolaropsError(
            f"{database} has schema {found} and this solarops needs {VERSIONS[-1]}; "
            "back it up, then run `solarops db upgrade`"
        )


def upgrade(database: Database) -> str | None:
    """Migrate in one transaction, and return the version from before."""
    with database.lock("schema"):
        before = version(database)
        database.use_write_ahead_log()
        if before != VERSIONS[-1]:
            with database.writing() as connection:
                advance(connection)
    return before


def advance(connection: Connection) -> None:
    """Views stand on the tables, so they come down first and are made again after."""
    grants = _grants_on_views(connection)
    drop_views(connection)
    build_tables(connection, VERSIONS[-1])
    for statement in statements(_views()):
        connection.execute(sa.text(statement))
    for grant in grants:
        connection.connection.cursor().execute(grant)


def build_tables(connection: Connection, target: str) -> None:
    from alembic import command

    command.upgrade(alembic_config(connection), target)


def drop_views(connection: Connection) -> None:
    for name in reversed(_view_names()):
        connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")


def _grants_on_views(connection: Connection) -> list[str]:
    """Dropping a view drops its readers' rights; these statements give them back."""
    if connection.dialect.name != "postgresql":
        return []
    query = sa.text(
        "SELECT format('GRANT SELECT ON %I TO %s', relname,"
        " CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS regrole) AS text) END)"
        " FROM pg_class, aclexplode(relacl)"
        " WHERE relname = ANY(:views) AND pg_table_is_visible(oid) AND privilege_type = 'SELECT'"
    )
    return list(connection.scalars(query, {"views": _view_names()}))


def _view_names() -> list[str]:
    return re.findall(r"CREATE VIEW (\w+)", _views())


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    return config


def statements(script: str) -> list[str]:
    """Split one of the shipped SQL files, in which no literal holds a semicolon or `--`."""
    return [part.strip() for part in re.sub(r"--.*", "", script).split(";") if part.strip()]


def _views() -> str:
    return (shipped_files.folder("sql") / "views.sql").read_text(encoding="utf-8")

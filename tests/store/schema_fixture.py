"""A small simulated installation with rows in every table, kept for each released schema.

    python -m tests.store.schema_fixture

writes schemas/VERSION for the newest schema. Run it before a release that has a new migration,
and never change the folder of a released one: it stands for the databases that people have.
"""

import contextlib
import gzip
import json
import secrets
import sqlite3
import subprocess
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from solarops.store import files, migrate
from tests.support import networks
from tests.support.cli import Cli
from tests.support.postgres import Postgres
from tests.support.services import Webhook

SCHEMAS = Path(__file__).with_name("schemas")
AWKWARD_TEXT = 'Ọ̀yọ́ "simulated", \\N %s :name'
LISTINGS = [
    *("stations list", "stations factors", "instruments list", "files list", "observations"),
    *("flags", "coefficients", "coefficients --history", "metrics", "alerts --all"),
    "alerts answers",
    "series",
    "stations history",
    "stations files",
    "observations --satellite",
]
# Worded anew each time they are listed, so a release may change them.
_NOT_STORED = ["summary", "instrument_log"]


def populate(cli):
    stations, observed = networks.simulated(2, "2009-01", "2012-06")
    stations.loc[0, "name"] = AWKWARD_TEXT
    observed = observed[(observed.station_id == "S0000") | (observed.month <= "2010-12")]
    observed = observed.iloc[:, :4].astype(object)
    observed.iloc[3, 2:] = "illegible", 31
    observed.iloc[30, 2] = 3.0
    header, who = "station_id,month,radiation_mj_m2_day\n", ("--by", "fixture", "--reason", "test")
    with Webhook() as webhook:
        cli.configure(f"{webhook.settings}[fit]\nevery_months = 6")
        cli.register(stations)
        cli.ingest(observed)
        cli.ingest("not a table\n", status=1)
        cli("run", "--through", "2012-06")
        cli.ingest(f"{header}S0000,2012-06,17.5\nS0000,2099-01,20\n")
        place = f"Latitude {stations.latitude[0]:.2f}\n"
        cli.ingest(f"{place}{header}S0000,2012-05,18\nS0000,2012-06,55\n", "--reference", "007")
        cli.ingest("station_id,time,tmax_c\nS0001,2009-05-02 09:00,30\nS0001,2009-05-02 10:00,31\n")
        cli("flags", "review", "S0000", "2009-04", "sunshine_h_day", "reject", *who)
        cli("alerts", "answer", cli.table("alerts").alert_id[0], "acknowledged", *who)
        cli("stations", "factor", "S0001", "1.35", "--from", "2010-01")
        cli("instruments", "add", "S0000", "2011-05-04", "recalibrated")
        cli("operators", "add", "fixture", "--password-stdin", input=secrets.token_hex(16))
        cli("operators", "token", "fixture")
        cli("run", "--through", "2012-06")
    cli.configure("")
    with cli.workspace() as workspace, workspace.database.writing() as connection:
        files.note_fetch(connection, "simulated", "S0000", "simulated", datetime.now(UTC))


def listings(cli):
    def stored(listing):
        rows = json.loads(cli(*listing.split(), "--format", "json").stdout)
        return [{key: row[key] for key in row if key not in _NOT_STORED} for row in rows]

    return {listing: stored(listing) for listing in LISTINGS}


def read(version, name):
    return gzip.decompress((SCHEMAS / version / f"{name}.gz").read_bytes()).decode()


def main():
    (folder := SCHEMAS / migrate.VERSIONS[-1]).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, Postgres() as postgres:
        first = Cli(Path(scratch, "sqlite"))
        second = Cli(Path(scratch, "postgresql"), postgres.create("fixture"))
        populate(first)
        (folder / "backup.zip").unlink(missing_ok=True)
        first("backup", folder / "backup.zip")
        second("restore", folder / "backup.zip")
        with contextlib.closing(sqlite3.connect(first.folder / "solarops.db")) as connection:
            texts = {"sqlite.sql": "\n".join(connection.iterdump())}
        dump = [postgres._bin / "pg_dump", "--no-owner", "--rows-per-insert=500", second.db]
        lines = subprocess.check_output(dump, encoding="utf-8").splitlines(keepends=True)
        for_psql = ("\\restrict", "\\unrestrict")
        texts["postgresql.sql"] = "".join(one for one in lines if not one.startswith(for_psql))
        texts["listings.json"] = json.dumps(listings(first))
    for name, text in texts.items():
        (folder / f"{name}.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    print(f"{folder}: {sum(path.stat().st_size for path in folder.iterdir()):,} bytes")


if __name__ == "__main__":
    main()

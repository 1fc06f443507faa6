"""The schema, the views and the example queries, on both databases."""

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from solarops import shipped_files
from solarops.store import frames, migrate
from solarops.store.database import DatabaseError
from solarops.store.schema import metadata
from tests.support.cli import Cli
from tests.support.networks import simulated, with_fault

VIEWS = {
    "station_register": ("stations", "list"),
    "current_observations": ("observations",),
    "current_flags": ("flags",),
    "current_coefficients": ("coefficients",),
    "coefficient_history": ("coefficients", "--history"),
    "rolling_metrics": ("metrics",),
    "monthly_scores": ("metrics",),
    "current_estimates": ("estimate",),
    "radiation_series": ("series",),
    "all_alerts": ("alerts", "--all"),
    "open_alerts": ("alerts",),
}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def filled(request, tmp_path_factory):
    on_server = request.param == "postgresql"
    db = request.getfixturevalue("postgres").create("views") if on_server else None
    cli, (stations, observed) = (
        Cli(tmp_path_factory.mktemp("views"), db),
        simulated(3, "2011-01", "2015-12"),
    )
    cli.register(stations)
    for content in (
        with_fault(observed, "S0000", "2015-03").drop(index=[70, 71]),
        "station_id,month,rh_pct,sunshine_h_day\nS0001,2015-01,140,6\n",
    ):
        cli.ingest(content)
        cli("run", "--through", "2015-12")
    return cli


def query(cli, statement):
    with cli.workspace() as workspace, workspace.database.reading() as connection:
        return pd.read_sql(sa.text(statement), connection, coerce_float=True)


@pytest.mark.parametrize("view", VIEWS)
def test_a_view_says_what_the_command_says(filled, view):
    listed = filled.table(*VIEWS[view])
    viewed = query(filled, f"SELECT * FROM {view} WHERE station_id IS NOT NULL")
    shared = [
        name
        for name in listed
        if name in viewed and name != "region" and listed[name].notna().any()
    ]
    assert len(listed) > 0
    assert len(shared) >= 5
    ordered = (
        table[shared].sort_values(shared[:3], ignore_index=True) for table in (listed, viewed)
    )
    pd.testing.assert_frame_equal(*ordered, check_dtype=False)


def test_the_example_queries(filled):
    script = (shipped_files.folder("sql") / "examples.sql").read_text()
    today, as_of, superseded, biased, alerts, rejected = (
        query(filled, one) for one in migrate.statements(script)
    )
    model = "coefficients", "--model", "angstrom-prescott"
    assert today.a.tolist() == filled.table(*model).a.tolist()
    assert as_of.a.tolist() == filled.table(*model, "--as-of", "2015-06").a.tolist()
    assert as_of.month.tolist() == ["2015-02", "2015-06", "2015-06"]
    assert superseded.query("station_id == 'S0001'").month.tolist() == [
        f"2015-{m:02}" for m in range(1, 13)
    ]
    assert (biased.station_id[0], alerts.kind.tolist()) == ("S0000", ["bias"])
    assert rejected.values.tolist() == [["S0001", "range", 1]]


def test_the_migrations_build_the_declared_schema(filled):
    with filled.workspace() as workspace, workspace.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM stations",
        "UPDATE stations SET latitude = 91",
        "UPDATE scores SET fit_month = month",
        "UPDATE fits SET status = 'other'",
        "INSERT INTO estimates SELECT * FROM estimates",
    ],
)
def test_the_database_itself_refuses_nonsense(filled, statement):
    with (
        filled.workspace() as workspace,
        pytest.raises(DatabaseError, match="constraint"),
        workspace.database.writing() as connection,
    ):
        connection.execute(sa.text(statement))


def test_bulk_writes_keep_every_value(each_cli):
    rng = np.random.default_rng(0)
    texts = np.array(["", "é대", "a\tb\n\\N", "'; DROP TABLE x; --", "x" * 3000, None], object)
    floats = rng.normal(size=600) * 10.0 ** rng.integers(-300, 300, 600)
    given = pd.DataFrame(
        {
            "id": np.arange(600) - 300,
            "text": pd.Series(rng.choice(texts, 600), dtype=object),
            "value": np.where(rng.random(600) < 0.2, np.nan, floats),
            "small": np.where(rng.random(600) < 0.2, np.nan, rng.integers(0, 32, 600)),
            "truth": rng.random(600) < 0.5,
        }
    )
    kinds = sa.Integer, sa.Text, sa.Double, sa.SmallInteger, sa.Boolean
    table = sa.Table("scratch", sa.MetaData(), *map(sa.Column, given, kinds))
    with each_cli.workspace() as workspace, workspace.database.writing() as connection:
        table.create(connection)
        frames.write(connection, table, given)
        found = frames.read(connection, table.select().order_by(table.c.id))
    pd.testing.assert_frame_equal(found, given, check_exact=True)

"""Each file's validation result, kept with the expectations that gave it."""

import hashlib
import json
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from solarops.store import frames, statements
from solarops.store.runs import Run
from solarops.store.schema.results import file_validations, suites_in_force


def save(
    run: Run, in_force: str, tallies: Mapping[tuple[int, str], Any], anew: Collection[str]
) -> None:
    """Keep the tallies, by file and station, that have none yet.

    Only the stations judged `anew`, from their first month, can get another: a later file's
    correction must not take a failure out of an earlier file's result.
    """
    if not tallies:
        return
    table, digest = file_validations, hashlib.sha256(in_force.encode()).hexdigest()
    file_ids = [file_id for file_id, _ in tallies]
    query = table.select().where(
        table.c.file_id.between(min(file_ids), max(file_ids)),
        table.c.station_id.in_({station for _, station in tallies}),
    )
    kept = {
        (row.file_id, row.station_id): (row.digest, row.tally)
        for row in run.connection.execute(query.order_by(table.c.run_id))
    }
    rows = []
    for key, tally in sorted(tallies.items()):
        if key not in kept or key[1] in anew:
            text = json.dumps(tally, separators=(",", ":"), sort_keys=True)
            if kept.get(key) != (digest, text):
                rows.append((*key, run.run_id, digest, text))
    if rows:
        statements.upsert(run.connection, suites_in_force, [{"digest": digest, "checks": in_force}])
        columns = zip(table.c.keys(), zip(*rows, strict=True), strict=True)
        frames.write(run.connection, table, {name: np.array(one, object) for name, one in columns})

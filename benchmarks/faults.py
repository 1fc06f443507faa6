"""Kill ingest and run at random moments, and crash PostgreSQL under them.

    python -m benchmarks.faults

After each fault nothing may be half-written, and the same command must then end with the tables
of a clean run. Trials go on until the number asked for has struck before the work ended.
"""

import argparse
import itertools
import random
import signal
import statistics
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from tests.pipeline.faults import STEPS, Job, Victim
from tests.support.postgres import Postgres
from tests.support.services import Webhook

# Given a victim at work, breaks something and says whether the work was cut short.
Fault = Callable[[Victim], bool]


def kill(victim: Victim) -> bool:
    victim.process.kill()
    assert victim.status() in (0, -signal.SIGKILL), victim.output()
    return victim.status() != 0


def crash_of(postgres: Postgres) -> Fault:
    def crash(victim: Victim) -> bool:
        # No checkpoint is made, so the server has to recover from its write-ahead log.
        postgres.stop("immediate")
        postgres.start()
        status, said = victim.status(), victim.output()
        assert status in (0, 1) and "Traceback" not in said and postgres.password not in said, said
        return status != 0

    return crash


def usual_seconds(job: Job, step: str) -> float:
    taken = []
    for _ in range(3):
        with job.before(step) as cli:
            victim = Victim(cli, STEPS[step])
            assert victim.status() == 0, victim.output()
            taken.append(time.monotonic() - victim.started)
    return statistics.median(taken)


def trials(job: Job, webhook: Webhook, fault: Fault, wanted: int, chance: random.Random) -> Counter:
    seconds = {step: usual_seconds(job, step) for step in STEPS}
    tally: Counter = Counter()
    for step in itertools.cycle(STEPS):
        if tally["struck"] + tally["wrong"] >= wanted:
            break
        webhook.messages.clear()
        tally["tried"] += 1
        try:
            with job.before(step) as cli:
                victim = Victim(cli, STEPS[step])
                time.sleep(chance.uniform(0, seconds[step]))
                struck = fault(victim)
                job.assert_recovers(cli, step)
                assert step != "run with inbox" or webhook.about("S0001"), "the alert was lost"
        except AssertionError:
            traceback.print_exc()
            tally["wrong"] += 1
        else:
            tally["struck"] += struck
            tally["told twice"] += len(webhook.about("S0001")) > 1
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100, help="on each database")
    parser.add_argument("--restarts", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    chance, wrong = random.Random(asked.seed), 0
    with (
        tempfile.TemporaryDirectory() as folder,
        Webhook() as webhook,
        Postgres(durable=True) as postgres,
    ):
        on_sqlite, on_postgresql = Job(Path(folder), webhook), Job(Path(folder), webhook, postgres)
        for name, job, fault, wanted in (
            ("Kills on SQLite", on_sqlite, kill, asked.kills),
            ("Kills on PostgreSQL", on_postgresql, kill, asked.kills),
            ("PostgreSQL restarts", on_postgresql, crash_of(postgres), asked.restarts),
        ):
            tally = trials(job, webhook, fault, wanted, chance)
            wrong += tally["wrong"]
            print(
                f"{name}: {tally['tried']} tried, {tally['struck']} struck before the work ended, "
                f"{tally['wrong']} ended wrong, {tally['told twice']} sent the alert twice",
                flush=True,
            )
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

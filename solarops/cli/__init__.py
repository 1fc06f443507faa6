"""The command line. Commands import the pipeline only when they run, so that help is quick."""

import atexit
import gc
import os
import sys


def main() -> None:
    # The matrices are small: threads in the linear algebra library only get in each other's way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Imports and bulk rows make millions of objects and little garbage: look for it less often,
    # and not at all on the way out.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    from solarops.cli.app import app

    app(prog_name="solarops")

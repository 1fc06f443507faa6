"""Slows the guessing of passwords."""

import math
import threading
import time
from collections.abc import Callable

# An office shares one address, so an address may fail more often than a name.
_FREE_TRIES = {"name": 5, "address": 20}
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS, _MEMORY_SECONDS = 15, 900, 6 * 3600


class Throttle:
    """After the free tries, each failure doubles the wait for that name and that address."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        # How many failures, and when the last was.
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}

    def attempt(self, name: str, address: str) -> int:
        """The seconds left to wait; at 0 the try may go ahead.

        It counts as failed until `succeeded`, so that tries made at once are counted too.
        """
        keys, now = [("name", name), ("address", address)], self._clock()
        with self._lock:
            self._failures = {
                key: entry
                for key, entry in self._failures.items()
                if now - entry[1] < _MEMORY_SECONDS
            }
            if (wait := max(self._free_at(key) for key in keys) - now) > 0:
                return math.ceil(wait)
            for key in keys:
                self._failures[key] = (self._failures.get(key, (0, now))[0] + 1, now)
        return 0

    def succeeded(self, name: str, address: str) -> None:
        with self._lock:
            self._failures.pop(("name", name), None)
            # Only this try is taken back: a good password must not buy guesses at other names.
            if entry := self._failures.get(("address", address)):
                self._failures["address", address] = (entry[0] - 1, entry[1])

    def _free_at(self, key: tuple[str, str]) -> float:
        count, last = self._failures.get(key, (0, 0.0))
        if (beyond := count - _FREE_TRIES[key[0]]) < 0:
            return -math.inf
        return last + min(_FIRST_WAIT_SECONDS * 2**beyond, _LONGEST_WAIT_SECONDS)

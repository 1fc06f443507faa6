"""Files between their preview and their confirmation, so that a poor link carries them once."""

import secrets
import shutil
import tempfile
import threading
import time
from dataclasses import dataclass
from typing import IO

from solarops.errors import NotFoundError

_KEPT_SECONDS, _MOST_FILES = 2 * 3600, 20


@dataclass(frozen=True)
class _Upload:
    operator: str
    name: str
    # Has no name on disk, so it is gone however the server ends.
    file: IO[bytes]
    arrived: float


class WaitingUploads:
    def __init__(self) -> None:
        self._waiting: dict[str, _Upload] = {}
        self._lock = threading.Lock()

    def keep(self, operator: str, name: str, source: IO[bytes]) -> str:
        file, key = tempfile.TemporaryFile(), secrets.token_urlsafe(16)  # noqa: SIM115
        shutil.copyfileobj(source, file)
        with self._lock:
            self._waiting[key] = _Upload(operator, name, file, now := time.monotonic())
            for old, upload in list(self._waiting.items()):
                if len(self._waiting) > _MOST_FILES or now - upload.arrived > _KEPT_SECONDS:
                    self._waiting.pop(old).file.close()
        return key

    def read(self, operator: str, key: str) -> tuple[str, bytes]:
        with self._lock:
            if (upload := self._waiting.get(key)) is None or upload.operator != operator:
                raise NotFoundError(
                    "this upload is no longer waiting; if the upload page does not list it as "
                    "accepted, choose the file again"
                )
            upload.file.seek(0)
            return upload.name, upload.file.read()

    def drop(self, key: str) -> None:
        with self._lock:
            if upload := self._waiting.pop(key, None):
                upload.file.close()

    def close(self) -> None:
        for key in list(self._waiting):
            self.drop(key)

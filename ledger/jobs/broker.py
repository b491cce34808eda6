"""Adapts Kombu's filesystem broker so that a message appears whole or not at all."""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps

from ledger.storage.local_files import written_whole


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        # Kombu writes in place and reads without a lock, so a worker could take an empty file and crash.
        name = f"{time.time_ns()}_{uuid.uuid4()}.{queue}.msg"
        with written_whole(Path(self.data_folder_out) / name) as file:
            file.write(dumps(payload).encode())


class Transport(filesystem.Transport):
    Channel = Channel

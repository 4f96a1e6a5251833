"""A broker in a folder, with a file per message.

kombu's own filesystem transport lets a reader see a message that is half written, and then loses it.
"""

import os
import time
from pathlib import Path
from queue import Empty
from typing import Any
from uuid import uuid4

from kombu.transport import virtual
from kombu.utils.json import dumps, loads


class Channel(virtual.Channel):
    def _put(self, queue: str, message: dict[str, Any], **_: object) -> None:
        draft = self._folder(queue) / f"{time.time_ns()}-{uuid4().hex}.draft"
        draft.write_text(dumps(message), encoding="utf-8")
        draft.replace(draft.with_suffix(".message"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for name in self._messages(queue):
            file = self._folder(queue) / name
            try:
                text = file.read_text(encoding="utf-8")
                file.unlink()  # Only one reader can succeed at this, and the message is theirs.
                return loads(text)
            except (FileNotFoundError, PermissionError):
                continue  # Another worker was first. Windows says so with PermissionError.
            except ValueError:
                continue  # Cut short by a power failure. The sweeper sends it again.
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._messages(queue))

    def _messages(self, queue: str) -> list[str]:
        # Names, since making a Path of each of a thousand messages would cost more than a small job does.
        return sorted(name for name in os.listdir(self._folder(queue)) if name.endswith(".message"))  # noqa: PTH208

    def _folder(self, queue: str) -> Path:
        folder = Path(self.connection.client.transport_options["folder"], queue)
        folder.mkdir(parents=True, exist_ok=True)
        return folder


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "filesystem"

"""The folder that holds a site's state. It is a demo's or a real site's for good, so the two can never mix."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from filelock import FileLock, Timeout

from indexsite.refusal import Refusal

Kind = Literal["site", "demo"]

FORMAT = 1
# All that a site writes into its home, beside the mark and the lock. Nothing else is ever deleted.
STATE = ("db.sqlite3", "db.sqlite3-wal", "db.sqlite3-shm", "secret-key", "clock", "queue", "mail", "inbox")


@dataclass(frozen=True)
class Mark:
    """What a home is for. `data` is the folder of a demo that runs on the user's own files."""

    kind: Kind
    data: str | None = None


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def locate(cls, default: Kind = "site") -> Self:
        return cls(Path(os.environ.get("INDEXSITE_HOME") or f"~/.indexsite/{default}").expanduser().resolve())

    def mark(self) -> Mark | None:
        file = self.path / "home.json"
        if not file.exists():
            return None
        try:
            stored = json.loads(file.read_text())
            if stored["format"] != FORMAT:
                raise Refusal(f"{self.path} has format {stored['format']}, and this version reads format {FORMAT}.")
            return Mark(stored["kind"], stored["data"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise Refusal(f"{file} can't be read: {error}") from error

    def secret_key(self) -> str:
        file = self.path / "secret-key"
        return file.read_text() if file.exists() else ""

    def require(self, kind: Kind) -> None:
        """Refuse a folder that is in use for anything else."""
        mark = self.mark()
        if mark is None:
            if taken := [name for name in STATE if (self.path / name).exists()]:
                raise Refusal(f"{self.path} is not a home, but holds {taken[0]!r}. Set INDEXSITE_HOME to a new folder.")
        elif mark.kind != kind:
            owner, command = ("a demo", "demo") if mark.kind == "demo" else ("a real site", "serve")
            raise Refusal(
                f"{self.path} is the home of {owner}. "
                f"Start that with `indexsite {command}`, or set INDEXSITE_HOME to another folder."
            )

    def set_up(self, mark: Mark) -> None:
        """Make whatever is missing. The mark comes first, so that a start that was cut short can be repeated."""
        self.require(mark.kind)
        self._make_folder()
        if self.mark() != mark:
            self._write("home.json", json.dumps({"format": FORMAT, "kind": mark.kind, "data": mark.data}))
        if not self.secret_key():
            self._write("secret-key", secrets.token_urlsafe(50))

    def reset_demo(self) -> None:
        self.require("demo")
        for path in (self.path / name for name in STATE):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Be the only site that runs here. The operating system frees the lock however the process ends."""
        self._make_folder()
        lock = FileLock(self.path / "lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise Refusal(
                f"A site is already running in {self.path}. Stop it, or set INDEXSITE_HOME to another folder."
            ) from None
        try:
            yield
        finally:
            lock.release()

    def _make_folder(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise Refusal(f"{self.path} can't be used as a home: {error.strerror}.") from error
        if not os.access(self.path, os.W_OK):
            raise Refusal(f"{self.path} can't be used as a home: you may not write to it.")

    def _write(self, name: str, text: str) -> None:
        draft = self.path / f"{name}.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(text)
        draft.replace(self.path / name)

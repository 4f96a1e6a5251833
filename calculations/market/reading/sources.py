"""Finds the data files in folders and archives, and unpacks them."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from isal import igzip, isal_zlib

from calculations.market.reading import limits
from calculations.market.reading.options import KINDS, OptionsByFile, ReadOptions
from calculations.market.reading.report import Report, refusal

WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_DATA_SUFFIXES = {".csv", ".tsv", ".gz", ".zip", *WORKBOOK_SUFFIXES}
_TEXT_SUFFIXES = {".txt", ".dat", ""}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_HIDDEN = re.compile(r"\.[^.]|~\$|__MACOSX$")
_PROSE = re.compile(r"(read[ _-]?me|licen[cs]e|notes?|changelog|about|disclaimer)(?![a-z])", re.IGNORECASE)
# RuntimeError is what zipfile raises for a password or an unknown method.
_BAD_STREAM = (zipfile.BadZipFile, zlib.error, isal_zlib.error, lzma.LZMAError)
_DAMAGE: tuple[Any, ...] = (OSError, EOFError, ValueError, OverflowError, RuntimeError, *_BAD_STREAM)


@dataclass(frozen=True)
class Source:
    """An unpacked file. A workbook may have no kind, and leave that to the names of its sheets."""

    file: str
    kind: str | None
    content: bytes
    options: ReadOptions
    is_workbook: bool = False


def kind_of(name: str) -> str | None:
    return next((kind for kind in KINDS if re.sub("[ -]", "_", name.strip().lower()).startswith(kind)), None)


def is_prose(name: str) -> bool:
    return bool(_PROSE.match(name))


def unknown_kind(name: str) -> str:
    return f"the name {name!r} doesn't start with a kind of data ({', '.join(KINDS)}): rename it, or give --kind"


def _path(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


@dataclass
class Unpacker:
    """Opens the files of one reading, within one allowance of unpacked bytes."""

    options: ReadOptions | OptionsByFile
    report: Report
    unpacked: int = 0

    def files_in(self, path: Path) -> list[Path]:
        """A folder's data files, or the file itself."""
        files = []
        with self._opening(path):
            if not path.is_dir():
                return [path]
            for entry in sorted(path.iterdir()):
                if not entry.is_dir():
                    if self._holds_data(entry.name, str(entry), self._options_for(str(entry)).kind):
                        files.append(entry)
                elif not _HIDDEN.match(entry.name):
                    self.report.warn("a folder inside a data folder is not read", str(entry))
        return files

    def from_file(self, path: Path) -> Iterator[Source]:
        with self._opening(path):
            self._check_size(str(path), path.stat().st_size)
            yield from self.from_bytes(str(path), path.read_bytes())

    def from_bytes(self, file: str, content: bytes, outer: Source | None = None, depth: int = 0) -> Iterator[Source]:
        options = outer.options if outer else self._options_for(file)
        source = Source(
            file, options.kind or kind_of(_path(file).name) or (outer.kind if outer else None), content, options
        )
        with self.report.going_on():
            self._check_size(file, len(content))
            if depth > limits.ARCHIVE_DEPTH:
                raise refusal(f"archives are nested more than {limits.ARCHIVE_DEPTH} deep", file)
            try:
                if content.startswith(_GZIP):
                    yield from self.from_bytes(file, self._gunzip(file, content), source, depth + 1)
                elif content.startswith(_ZIP):
                    yield from self._from_zip(replace(source, is_workbook=True), depth)
                else:
                    yield replace(source, is_workbook=content.startswith(_OLD_EXCEL))
            except _DAMAGE as error:
                raise refusal(f"the archive is damaged, cut short or locked ({error})", file) from error

    def _options_for(self, file: str) -> ReadOptions:
        return self.options(file) if callable(self.options) else self.options

    @contextmanager
    def _opening(self, path: Path) -> Iterator[None]:
        with self.report.going_on():
            try:
                yield
            except FileNotFoundError:
                raise refusal("there is no such file or folder", str(path)) from None
            except OSError as error:
                raise refusal(f"it can't be opened: {error.strerror}", str(path)) from error

    def _from_zip(self, source: Source, depth: int) -> Iterator[Source]:
        archive = zipfile.ZipFile(io.BytesIO(source.content))
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        if len(members) > limits.ARCHIVE_MEMBERS:
            raise refusal(f"the archive has more than the limit of {limits.ARCHIVE_MEMBERS:,} files", source.file)
        # zipfile never gives more than a member's declared size, so the sum can be trusted.
        self._spend(source.file, sum(member.file_size for member in members))
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            yield source
            return
        for member in members:
            file = f"{source.file}/{member.filename}"
            if not member.filename.endswith("/") and self._holds_data(member.filename, file, source.kind):
                self._check_size(file, member.file_size)
                yield from self.from_bytes(file, archive.read(member), source, depth + 1)

    def _holds_data(self, name: str, file: str, outer_kind: str | None) -> bool:
        """Whether to read a file that the user didn't name, but that lies in a folder or an archive."""
        path = _path(name)
        if any(map(_HIDDEN.match, path.parts)) or is_prose(path.name):
            return False
        suffix, kind = path.suffix.lower(), kind_of(path.name)
        if suffix in _DATA_SUFFIXES or (suffix in _TEXT_SUFFIXES and (kind or outer_kind)):
            return True
        if kind or suffix in _TEXT_SUFFIXES:
            self.report.warn("not read: a data file's name starts with its kind and ends in .csv, .xlsx or such", file)
        return False

    def _gunzip(self, file: str, content: bytes) -> bytes:
        unpacked = io.BytesIO()
        # Three times as fast as the standard library's.
        with igzip.open(io.BytesIO(content)) as stream:  # type: ignore[no-untyped-call]
            while chunk := stream.read(2**24):
                self._spend(file, len(chunk))
                self._check_size(file, unpacked.tell() + len(chunk))
                unpacked.write(chunk)
        return unpacked.getvalue()

    def _spend(self, file: str, size: int) -> None:
        self.unpacked += size
        if self.unpacked > limits.UNPACKED_BYTES:
            raise refusal(f"the data unpack to more than the limit of {limits.UNPACKED_BYTES:,} bytes", file)

    @staticmethod
    def _check_size(file: str, size: int) -> None:
        if size > limits.FILE_BYTES:
            raise refusal(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes: split it", file)

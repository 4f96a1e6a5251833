"""Turns text in any encoding into UTF-8."""

import codecs
import re

from calculations.market.reading.report import Report, refusal

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Western words have an accent here and there. Other scripts, and UTF-8 itself, fill runs of high bytes.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")
_ADVICE = "save the file as UTF-8, or give --encoding"


def as_utf8(content: bytes, file: str, encoding: str | None, report: Report) -> bytes:
    encoding = _marked_encoding(content) or encoding
    if encoding or not content.isascii():
        content = _decode(content, file, encoding, report).encode(errors="replace").removeprefix(codecs.BOM_UTF8)
    if (position := content.find(b"\0")) >= 0:
        cause = "there is a NUL byte: the file is damaged, or is not CSV, gzip, zip or Excel"
        raise refusal(cause, file, _line_at(content, position))
    return content


def _marked_encoding(content: bytes) -> str | None:
    if re.match(rb"([^\0]\0){4}", content):
        return "utf-16-le"
    if re.match(rb"(\0[^\0]){4}", content):
        return "utf-16-be"
    return next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)


def _decode(content: bytes, file: str, encoding: str | None, report: Report) -> str:
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = _line_at(content, error.start)
        if encoding or _NOT_WESTERN.search(content):
            cause = f"the byte 0x{content[error.start]:02x} is not text in the encoding {encoding or 'UTF-8'}"
            raise refusal(f"{cause}: {_ADVICE}", file, line) from error
        report.warn(f"the encoding is not UTF-8, and was taken for Windows-1252. If it isn't, {_ADVICE}", file, line)
        return content.decode("cp1252")
    except (LookupError, ValueError) as error:
        raise refusal(f"there is no encoding {encoding!r}", file) from error


def _line_at(content: bytes, position: int) -> int:
    return 1 + (content.count(b"\n", 0, position) or content.count(b"\r", 0, position))

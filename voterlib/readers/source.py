"""From a path to text: size limits, compression, encoding and line ends."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from pathlib import Path
from typing import Any

MAX_ROWS = 10_000_000  # also the most nodes and entries of a matrix
MAX_CELLS = 100_000_000
MAX_BYTES = 1_000_000_000  # unpacked
MAX_MARKUP_BYTES = 100_000_000  # GML and GraphML, which networkx holds as Python objects
SPARE_LINES = 1000  # room for a header and comments in a file of MAX_ROWS rows

_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh.1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


def check_limit(size: int, limit: int, unit: str, subject: str = "it has at least") -> None:
    """Refuse a size above its limit."""
    if size > limit:
        raise ValueError(f"too large: {subject} {size:,} {unit}, and the limit is {limit:,}")


def read_text(path: Path, encoding: str | None, notes: list[str]) -> str:
    """The file's text, unpacked and decoded, with newline as the only line end."""
    data = _unpack(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or data[257:263] == b"ustar\0":
        raise ValueError("this is an archive or a workbook: unpack it, or save the sheet as CSV")
    text = _decode(data, encoding, notes)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"line {line} holds a zero byte: not a text file, or it needs encoding=")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # joined files repeat the mark; DOS ends in ^Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unpack(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise ValueError("this is a folder or a stream, not a file")
    size = path.stat().st_size
    check_limit(size, MAX_BYTES, "bytes")
    with path.open("rb") as file:
        start = file.read(10)
        opener = next((use for magic, use in _OPENERS.items() if re.match(magic, start)), open)
        if opener is gzip.open and size > 4:
            file.seek(-4, 2)
            promised = int.from_bytes(file.read(), "little")
            if promised <= 1032 * size:  # the best that gzip can pack; more means a cut file
                check_limit(promised, MAX_BYTES, "bytes", "the gzip is cut short or promises")
    try:
        with opener(path, "rb") as file:
            size = feeds = returns = 0
            while block := file.read(1 << 20):  # measure first, so that refusing costs no memory
                size += len(block)
                feeds += block.count(b"\n")
                returns += block.count(b"\r")
                check_limit(size, MAX_BYTES, "bytes")
                check_limit((feeds or returns) - SPARE_LINES, MAX_ROWS, "rows")
            file.seek(0)
            return file.read(size)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise ValueError(f"the file is damaged or cut short ({error})") from error


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    known = encoding or _marked_encoding(data)
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {known!r}: give another with encoding=") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(known or "utf-8", "replace").count("\n") + 1
        if known:
            raise ValueError(f"line {line} is not {known}: name the right encoding=") from None
    valid = data.decode("utf-8", "ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) >= len(data) - len(valid.encode()):
        raise ValueError(f"line {line} is not UTF-8, unlike other lines: mend it or give encoding=")
    # Any code page gives the same network; only the spelling of labels depends on it.
    notes.append(
        f"Line {line} is not UTF-8, so the file was read as Windows-1252; "
        "if labels look wrong, name the code page with encoding=."
    )
    page = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
    return data.decode("latin-1").translate(page)


def _marked_encoding(data: bytes) -> str | None:
    for marks, name in _MARKS.items():
        if data.startswith(marks):
            return name
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 20:  # digits and separators in UTF-16 without a mark
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w.-]+)", data)
    return declared[1].decode() if declared else None

"""From a path to text: size limits, compression, workbooks, encoding and line ends."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import re
import traceback
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import chardet
import pandas as pd

from voterlib.inputs import memory
from voterlib.inputs.options import Option, OptionError, concerning

MAX_ROWS = 10_000_000  # also the most nodes and entries of a matrix
MAX_CELLS = 100_000_000
MAX_BYTES = 1_000_000_000  # unpacked
MAX_MARKUP_BYTES = 100_000_000  # graph files, which are held as Python objects
SPARE_LINES = 1000  # room for a header and comments in a file of MAX_ROWS rows

# What reading takes at its peak, as measured on CPython.
BYTES_PER_LINK = 250  # of a Matrix Market or Pajek file
BYTES_PER_CHARACTER = 20  # of another graph file
_COPIES_OF_TEXT = 3  # as bytes, as text, and with its line ends mended
_IF_TOO_LARGE = "read a part of it, or use a machine with more memory"

_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_GZIP_BEST_RATIO = 1032
_NOT_DATA = re.compile(r"/$|__MACOSX|(^|/)\.(?!\.?/)")  # folders and hidden files, but not ./x
_UNPACKING_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError)
_OPENERS: dict[bytes, Any] = {  # by a pattern for the file's first bytes
    b"\x1f\x8b": gzip.open,
    b"BZh.1AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w.-]+)")
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# Python's cp1252 refuses five bytes. As in a browser, these keep their Latin-1 meaning.
_WINDOWS_1252 = "".join(bytes([k]).decode("cp1252", "ignore") or chr(k) for k in range(256))
_ENCODING, _SHEET = Option("encoding"), Option("sheet")


def not_unicode() -> str:
    """The note on a file whose code page was guessed."""
    return f"The file is not Unicode, and was read as Windows-1252; {_ENCODING} names another."


@contextmanager
def name_in_errors(name: str) -> Iterator[None]:
    """Start a refusal with the file's name, and give words to a lack of memory."""
    try:
        yield
    except ValueError as error:
        raise concerning(name, error) from None
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # or else the error holds on to what was read
        reason = str(error)
        if not isinstance(error, memory.ForeseenError):
            reason = f"the memory ran out while it was read: {_IF_TOO_LARGE}"
        raise MemoryError(f"{name}: {reason}") from None


def check_limit(size: int, limit: int, unit: str, subject: str = "it has at least") -> None:
    """Refuse a size above its limit."""
    if size > limit:
        raise ValueError(f"too large: {subject} {size:,} {unit}, and the limit is {limit:,}")


def require_memory(need: float, what: str = "reading it") -> None:
    """Refuse a file for whose reading these bytes are not free."""
    memory.require(need, what, _IF_TOO_LARGE)


def check_markup(text: str, format_name: str) -> None:
    """Refuse a graph file that is beyond the limit, or too large for the memory at hand."""
    check_limit(len(text), MAX_MARKUP_BYTES, f"bytes of {format_name}")
    require_memory(BYTES_PER_CHARACTER * len(text))


def read_text(path: Path, encoding: str | None, notes: list[str], sheet: str | None = None) -> str:
    """The file's text, unpacked and decoded, with newline as the only line end."""
    data = _unpack(path)
    if data.startswith(_ZIP):
        data = _unzip(data, notes)
    if data.startswith(_ZIP):  # still a zip archive, as a workbook is
        return _workbook(data, sheet, notes)
    if sheet is not None:
        raise OptionError("this is no .xlsx workbook", "So {} does not apply", _SHEET)
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError("this is an old or locked workbook: save the sheet as .xlsx or CSV")
    if data[257:265] in (b"ustar\x0000", b"ustar  \0"):
        raise ValueError("this is a tar archive: unpack it, and name the file inside")
    text = _decode(data, encoding, notes)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise OptionError(
            f"line {line} holds a zero byte", "It is not a text file, or it needs {}", _ENCODING
        )
    text = text.replace("\ufeff", "").rstrip("\x1a")  # joined files repeat the mark; DOS ends in ^Z
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unpack(path: Path) -> bytes:
    """The file's bytes, decompressed if it is packed with gzip, bzip2 or xz."""
    if not path.exists():
        reason = f"There is no such file in the folder {path.absolute().parent}"
        raise FileNotFoundError(errno.ENOENT, reason, str(path))
    if not path.is_file():
        raise ValueError("this is a folder or a stream, not a file")
    size = path.stat().st_size
    check_limit(size, MAX_BYTES, "bytes")
    with path.open("rb") as file:
        start = file.read(10)
        opener = next((use for magic, use in _OPENERS.items() if re.match(magic, start)), open)
        if opener is gzip.open and size > 4:
            file.seek(-4, io.SEEK_END)  # a gzip file ends with its unpacked size
            promised = int.from_bytes(file.read(), "little")
            if promised <= _GZIP_BEST_RATIO * size:  # more means that the file was cut short
                check_limit(promised, MAX_BYTES, "bytes", "the gzip is cut short or promises")
    try:
        with opener(path, "rb") as file:
            size = line_feeds = carriage_returns = 0
            while block := file.read(1 << 20):  # measure first, so that refusing costs no memory
                size += len(block)
                line_feeds += block.count(b"\n")
                carriage_returns += block.count(b"\r")
                check_limit(size, MAX_BYTES, "bytes")
                check_limit((line_feeds or carriage_returns) - SPARE_LINES, MAX_ROWS, "rows")
            require_memory(_COPIES_OF_TEXT * size, "its text alone")
            file.seek(0)
            return file.read(size)
    except _UNPACKING_ERRORS as error:
        raise ValueError(f"the file is damaged or cut short ({error})") from error


def _unzip(data: bytes, notes: list[str]) -> bytes:
    """The one file in a zip archive. A workbook, which is such an archive too, stays as it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(item.file_size for item in archive.infolist())
            check_limit(size, MAX_BYTES, "bytes")
            require_memory(_COPIES_OF_TEXT * size, "its text alone")
            names = [name for name in archive.namelist() if not _NOT_DATA.search(name)]
            if "xl/workbook.xml" in names:
                return data
            if len(names) != 1:
                raise ValueError(
                    f"this archive holds {len(names)} files, {names[:5]}: unpack it and name one, "
                    "or, if it is a workbook, save it as .xlsx or CSV"
                )
            notes.append(f"Read {names[0]!r} from the archive.")
            data = archive.read(names[0])
    except (zipfile.BadZipFile, RuntimeError, *_UNPACKING_ERRORS) as error:
        raise ValueError(f"the archive or workbook is damaged or locked ({error})") from error
    check_limit(data.count(b"\n") - SPARE_LINES, MAX_ROWS, "rows")
    return data


def _workbook(data: bytes, sheet: str | None, notes: list[str]) -> str:
    """A sheet as tab-separated text, so that its title and header are found as in any table."""
    if not find_spec("openpyxl"):
        raise ImportError('reading a workbook needs openpyxl: pip install "voterlib[excel]"')
    try:
        options = {"header": None, "dtype": object, "na_filter": False, "engine": "openpyxl"}
        sheets = pd.read_excel(io.BytesIO(data), sheet_name=None, **options)
    except MemoryError:
        raise
    except Exception as error:  # openpyxl's errors share no base class
        raise ValueError(f"this is no readable workbook ({error})") from error
    filled = [name for name, frame in sheets.items() if not frame.empty]
    if sheet not in filled and (sheet is not None or len(filled) != 1):
        cause = f"the sheets that hold something are {filled}"
        raise OptionError(cause, "Choose one with {}", _SHEET)
    notes.append(f"Read the sheet {sheet or filled[0]!r}.")
    return sheets[sheet or filled[0]].to_csv(
        sep="\t", header=False, index=False, lineterminator="\n"
    )


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, in the encoding that the user or an XML declaration states, or else as detected."""
    declared = _XML_ENCODING.match(data)
    if declared and not encoding:
        encoding = declared[1].decode()
    if not encoding:
        found = chardet.detect(data, max_bytes=MAX_BYTES, include_encodings=_ENCODINGS)
        encoding = found["encoding"] or ""
        if not encoding.lower().startswith("utf"):
            if not data.isascii():
                notes.append(not_unicode())
            return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]
    try:
        return data.decode(encoding)
    except LookupError:
        cause = f"unknown encoding {encoding!r}"
        raise OptionError(cause, "Give another with {}", _ENCODING) from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise OptionError(
            f"line {line} is not {encoding}", "Name the right {}", _ENCODING
        ) from None

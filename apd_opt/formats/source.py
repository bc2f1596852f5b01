"""From a path to its text: standard input, gzip, encodings and the limit on size."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, cast

from apd_opt._files import PathLike
from apd_opt.errors import ApdError, InputError, LimitError

MAX_BYTES = 500_000_000

_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ESCAPED_AS_WINDOWS_1252 = dict(
    enumerate(bytes(range(128, 256)).decode("cp1252", errors="replace"), 0xDC80)
)


@dataclass
class Source:
    """The content of one input, and what was assumed in reading it."""

    text: str = ""
    path: Path | None = None
    workbook: bytes | None = None
    """The bytes of an .xlsx file, which has no text."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def place(self, offset: int) -> str:
        line = self.text.count("\n", 0, offset) + 1
        column = offset - self.text.rfind("\n", 0, offset)
        return f"line {line}, column {column}"

    def error(self, offset: int, message: str) -> InputError:
        return InputError(f"{self.place(offset)}: {message}")


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any error raised inside."""
    try:
        yield
    except ApdError as error:
        raise type(error)(f"{place}: {error}") from None


@contextmanager
def opened(path: PathLike) -> Iterator[Source]:
    """Load `path`, or standard input for ``-``. Errors raised inside name the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    name = os.fspath(path)
    with prefixed("standard input" if name == "-" else excerpt(name, 300)):
        source = Source(path=None if name == "-" else Path(name))
        data = _load(source.path)
        if data.startswith(_ZIP):
            source.workbook = data
        else:
            source.text = _decode(data, source.warnings)
        del data
        yield source


def excerpt(text: str, most: int = 40) -> str:
    """`text`, cut to a size that suits a message."""
    return text if len(text) <= most else f"{text[:most]}..."


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise LimitError(
            f"the content is larger than the limit of {MAX_BYTES // 10**6} MB; thin or split it"
        )


def _load(path: Path | None) -> bytes:
    try:
        if path is None:
            data = _standard_input()
        else:
            check_size(path.stat().st_size)
            with path.open("rb") as stream:
                data = _drain(stream)
    except ApdError:
        raise
    except FileNotFoundError:
        raise InputError("no such file; check its name and folder") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    return _gunzip(data) if data.startswith(_GZIP) else data


def _standard_input() -> bytes:
    if sys.stdin is None:
        return b""
    # Notebooks and tests replace standard input with a stream that has text only.
    return _drain(sys.stdin.buffer) if hasattr(sys.stdin, "buffer") else sys.stdin.read().encode()


def _drain(stream: BinaryIO) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(1 << 20):
        content.write(chunk)
        check_size(content.tell())
    return content.getvalue()


def _gunzip(data: bytes) -> bytes:
    import gzip
    import zlib

    try:
        return _drain(cast(BinaryIO, gzip.GzipFile(fileobj=io.BytesIO(data))))
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short; copy the file again") from None


def _decode(data: bytes, warnings: list[str]) -> str:
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old .xls or a locked workbook; save it as .xlsx or CSV")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"the text is damaged {encoding.upper()}; save it as UTF-8") from None
        text = _decode_legacy(data.removeprefix(codecs.BOM_UTF8), warnings)
    # Some programs pad a file with zero bytes, or close it with the DOS end-of-file mark.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is not text, gzip or .xlsx; unpack it, or save it as UTF-8 text")
    return text if "\n" in text else text.replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of Latin text.
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) * 4 > len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _decode_legacy(data: bytes, warnings: list[str]) -> str:
    """No file says which code page it has, so show the user what the guess makes of a word."""
    escaped = data.decode(errors="surrogateescape")
    stray = len(escaped) - len(data.decode(errors="ignore"))
    # Sound UTF-8 with a few stray bytes is mostly kept; in a code page it arises only by chance.
    if len(data) - len(escaped) <= stray:
        escaped = data.decode("ascii", errors="surrogateescape")
    text = escaped.translate(_ESCAPED_AS_WINDOWS_1252)
    if word := re.search(r"[A-Za-z]{0,20}[\udc80-\udcff][\w\udc80-\udcff]{0,20}", escaped):
        warnings.append(
            f"read the bytes that are not UTF-8 as Windows-1252; if "
            f"{text[word.start() : word.end()]!r} looks wrong, save the file as UTF-8"
        )
    return text

"""The table of results, which is also the only record of what is done.

A row is one line, appended and flushed to disk as a whole, and it counts once its line end is
there. It names the options and the input that it came from, so there is no second file to fall
out of step.
"""

import csv
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from apd_opt._version import __version__
from apd_opt.batch.task import Answer, Key, Options
from apd_opt.errors import InputError
from apd_opt.formats.csv_output import to_csv, unshield

VERSION = "1"

COLUMNS = (
    *("instance", "network", "taxa", "reticulations", "k", "budget"),
    *("status", "value", "bound", "gap", "exact", "standard_error", "cost", "method", "seconds"),
    *("error", "warnings", "options", "input", "apd_opt", "table_version", "chosen"),
)

_HEADER = to_csv(COLUMNS, ()).encode()
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]")
_START_AFRESH = "choose another -o, or delete the file to start again"


def one_line(text: str) -> str:
    """`text` with line ends, and bytes that were not Unicode, as JSON would escape them."""
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def holds_results(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return _is_header(stream.readline(2 * len(_HEADER)))
    except OSError:
        return False


def _is_header(line: bytes) -> bool:
    """A spreadsheet may have saved the file since, in its own style."""
    return line.removeprefix(_BYTE_ORDER_MARK).replace(b"\r\n", b"\n") == _HEADER


class Results:
    """An open table, checked against the run that is about to add to it.

    Attributes
    ----------
    statuses
        The status of each row so far.
    resumed
        How many rows were there at the start.
    """

    def __init__(
        self, path: Path, stream: BinaryIO, options: Options, inputs: Mapping[str, str]
    ) -> None:
        self._path, self._stream = path, stream
        self._options, self._inputs = one_line(str(options)), inputs
        self.statuses: dict[Key, str] = {}
        self._resume()
        self.resumed = len(self.statuses)

    @property
    def tally(self) -> dict[str, int]:
        """The number of rows with each status."""
        return dict(Counter(self.statuses.values()).most_common())

    def add(self, key: Key, answer: Answer) -> None:
        row = {
            **answer,
            **key._asdict(),
            "warnings": " | ".join(answer.get("warnings", ())),
            "options": self._options,
            "input": self._inputs[key.instance],
            "apd_opt": __version__,
            "table_version": VERSION,
        }
        if row.get("chosen") is not None:
            row["chosen"] = json.dumps(row["chosen"], ensure_ascii=False)
        cells = [one_line(x) if isinstance(x := row.get(name), str) else x for name in COLUMNS]
        self._append(to_csv(COLUMNS, [cells]).encode().removeprefix(_HEADER))
        self.statuses[key] = answer["status"]

    def _append(self, line: bytes) -> None:
        with _writing(self._path):
            self._stream.write(line)
            self._stream.flush()
            os.fsync(self._stream.fileno())

    def _resume(self) -> None:
        """Check every whole row, and only then cut off a torn one."""
        self._stream.seek(0)
        first = self._stream.readline(2 * len(_HEADER))
        if not (_is_header(first) or _HEADER.startswith(first)):
            raise InputError(f"{self._path} is not a table of batch results; {_START_AFRESH}")
        end = len(first) if _is_header(first) else 0
        for number, line in enumerate(self._stream, 2):
            if line.endswith(b"\n"):
                end += len(line)
                if line.strip():
                    self._accept(line, number)
        with _writing(self._path):
            self._stream.truncate(end)
        if not end:
            self._append(_HEADER)

    def _accept(self, line: bytes, number: int) -> None:
        try:
            row = dict(zip(COLUMNS, _cells(line.decode()), strict=True))
            key = Key(row["instance"], int(row["network"]))
        except (ValueError, csv.Error):
            raise InputError(f"{self._path}: line {number} is damaged; delete that line") from None
        if row["table_version"] != VERSION:
            fault = f"is a table of version {row['table_version']}, not {VERSION}"
        elif row["options"] != self._options:
            fault = f"was made with '{row['options']}', not '{self._options}'"
        elif key.instance not in self._inputs:
            fault = f"has a row for {key.instance}, which is not among the inputs"
        elif row["input"] != self._inputs[key.instance]:
            raise InputError(
                f"cannot resume: {key.instance} has changed since its rows in {self._path} were "
                "written; delete those rows, or choose another -o"
            )
        else:
            self.statuses[key] = row["status"]
            return
        raise InputError(f"cannot resume: {self._path} {fault}; {_START_AFRESH}")


def _cells(line: str) -> list[str]:
    # A long list of taxa is beyond the module's default limit, which is global.
    limit = csv.field_size_limit(len(line))
    try:
        return [unshield(cell) for cell in next(csv.reader([line], strict=True))]
    finally:
        csv.field_size_limit(limit)


@contextmanager
def open_results(path: Path, options: Options, inputs: Mapping[str, str]) -> Iterator[Results]:
    """Start or resume the table at `path`. `inputs` has the fingerprint of each instance."""
    with _writing(path):
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: resuming needs an ordinary file")
        stream = path.open("a+b")
    try:
        _lock(path, stream)
        yield Results(path, stream, options, inputs)
    finally:
        with _writing(path):
            stream.close()


def _lock(path: Path, stream: BinaryIO) -> None:
    """Keep a second run out. The system frees the lock however this process ends."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another batch is writing {path}; stop it, or wait") from None
        except OSError:
            pass  # Some network file systems have no locks.


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error

"""Output files, written whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from apd_opt.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which takes the place of `path` on success."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A device or a pipe must be written to, not replaced; a folder fails on its own.
            yield target
            return
        target = target.resolve()
        scratch = target.with_name(f".{os.urandom(6).hex()}{Path(path).suffix}")
        try:
            scratch.touch()
            yield scratch
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text with its line ends unchanged."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def check_writable(path: PathLike) -> None:
    """Fail now, rather than after a long computation, if `path` has nowhere to go."""
    if not isinstance(path, str | os.PathLike) or path == "-":
        raise InputError(f"cannot write to {path!r}; give the name of a file")
    target = Path(path)
    if target.is_dir() or not target.parent.is_dir():
        fault = "it is a folder" if target.is_dir() else "its folder does not exist"
        raise InputError(f"cannot write {path}: {fault}")

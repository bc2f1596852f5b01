"""Finding the Newick strings in a file, whether it holds nothing else or is a program's log."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from apd_opt.formats.hybrids import tagged_draft
from apd_opt.formats.source import Source
from apd_opt.formats.tokenizer import COMMENT, INNER_SEMICOLON, QUOTED, tokenize
from apd_opt.network.draft import Draft

Entry = Callable[[], Draft]
"""One network of a file, read only when it is called for."""

_ENDING = re.compile(rf"{COMMENT}|{QUOTED}|{INNER_SEMICOLON}|(?P<end>;|\Z)")


def entries(source: Source) -> list[Entry]:
    return [partial(read_string, source, start, end, {}) for start, end in _spans(source.text)]


def read_string(source: Source, start: int, end: int, translation: Mapping[str, str]) -> Draft:
    return tagged_draft(tokenize(source, start, end), translation)


def _spans(text: str) -> Iterator[tuple[int, int]]:
    start = text.find("(")
    while start >= 0:
        end = next(m.start() for m in _ENDING.finditer(text, start) if m.lastgroup)
        yield start, end
        start = text.find("(", end)

"""Where each Newick string starts and ends, in a file of its own or among the prose of a log."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from apd_opt.formats.tokenizer import BLANK, COMMENT, INNER_SEMICOLON, QUOTED

_RUN = r"""[^\[;'"\n]*+"""
# Stops at a semicolon, or before a line that could open another network.
_STATEMENT = re.compile(
    rf"""{_RUN}(?:(?:{COMMENT}|{QUOTED}|{INNER_SEMICOLON}|['"\[]"""
    rf"|\n\s*+(?!\(|(?i:u?tree|network)\s[^\n=(]*+=)){_RUN})*"
)
_PROSE = re.compile(
    rf"(?P<remark>#(?!#?[A-Z]*+[0-9])[^\n]*+)|[^;\n]*+(?:{INNER_SEMICOLON}[^;\n]*+)*;?"
)
_CLOSING = re.compile(r"\)[^\s();]*+;")
_NESTING = re.compile(r"[(,]\(|\)[,)]|[^\s,():]:[0-9.]")
_ASSIGNMENT = re.compile(rf"[^()=]*+=\s*+(?:{COMMENT}\s*+)*\(")


class Span(NamedTuple):
    """The offsets of a string without its semicolon, and of the prose that leads up to it."""

    lead: int
    start: int
    end: int


def find_strings(text: str) -> Iterator[Span]:
    """Everything that is meant as a network, broken or not, so that none is passed over."""
    lead = position = 0
    while (position := skip_blank(text, position)) < len(text):
        start: int | None = position
        if text[position] != "(" and (prose := _PROSE.match(text, position)):
            position = prose.end()
            start = None if prose["remark"] else _start_in_prose(text, *prose.span())
        if start is None:
            continue
        end = statement_end(text, start)
        if (second := _whole_last_line(text, start, end)) is not None:
            yield Span(lead, start, second)
            lead = start = second
        yield Span(lead, start, end)
        lead = position = end + text.startswith(";", end)


def statement_end(text: str, start: int) -> int:
    """The offset of the closing semicolon or, without one, of the break before the next string."""
    while True:
        found = _STATEMENT.match(text, start)
        end = found.end() if found else start
        if not text.startswith("\n", end):
            return end
        is_unfinished = text[start:end].rstrip().endswith((",", "(", "]", "="))
        start = skip_blank(text, end)
        if not (is_unfinished and text.startswith("(", start)):
            return end


def skip_blank(text: str, position: int) -> int:
    """The next offset outside spaces and comments."""
    found = BLANK.match(text, position)
    return found.end() if found else position


def _start_in_prose(text: str, start: int, end: int) -> int | None:
    """A string may follow a label on its line. One that has lost its beginning counts too."""
    named = _ASSIGNMENT.match(text, start, end)
    closed = _CLOSING.search(text, start, end)
    if not (named or closed) or not _NESTING.search(text, start, closed.end() if closed else end):
        return None
    bracket = named.end() - 1 if named else text.find("(", start, end)
    label = text[start:bracket].rstrip()
    return start if bracket < 0 or ")" in label or label.endswith(",") else bracket


def _whole_last_line(text: str, start: int, end: int) -> int | None:
    """A line cut off after a comma runs on into the next network; find where that one starts."""
    last = text.rfind("\n(", start, end) + 1
    if last and text.count("(", last, end) == text.count(")", last, end):
        bare = re.sub(f"{COMMENT}|{QUOTED}", "", text[start:end])
        if bare.count("(") > bare.count(")"):
            return last
    return None

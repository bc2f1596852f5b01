"""A model as the text of an LP or a free MPS file.

PuLP's own writers keep twelve digits, and no comments. Here each number is the shortest decimal
that reads back as the nearest float.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from apd_opt.models.naming import name_of
from apd_opt.models.rows import Row
from apd_opt.models.standalone import Standalone
from apd_opt.network.numbers import Number

_WIDTH = 100


def lp_lines(stated: Standalone, comments: Iterable[str]) -> Iterator[str]:
    """The model in CPLEX's LP format."""
    model, names = stated.model, stated.names
    yield from (f"\\ {comment}".rstrip() for comment in comments)
    yield "Maximize" if stated.maximise else "Minimize"
    yield from _wrapped([f"{_goal(stated)}:", *_sum(stated.objective or {0: 0}, names)])
    yield "Subject To"
    for row in model.rows:
        at_least, terms, limit = _upright(row)
        right = f"{'>=' if at_least else '<='} {_number(limit)}"
        yield from _wrapped([f"{name_of(row.key)}:", *_sum(terms, names), right])
    yield "Bounds"
    kinds = list(zip(names, model.binary, strict=True))
    yield from (f" 0 <= {name} <= 1" for name, binary in kinds if not binary)
    yield "Binaries"
    yield from _wrapped([name for name, binary in kinds if binary])
    yield "End"


def mps_lines(stated: Standalone, comments: Iterable[str]) -> Iterator[str]:
    """The model in free MPS, with an OBJSENSE section if it is a maximum."""
    model, names, goal = stated.model, stated.names, _goal(stated)
    yield from (f"* {comment}".rstrip() for comment in comments)
    # Without the last word, CBC guesses at fixed columns.
    yield "NAME max_apd FREE"
    if stated.maximise:
        yield "* CBC 2 ignores the next section: give it -max."
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N {goal}")
    entries = [[(goal, stated.objective.get(column, 0))] for column in range(len(names))]
    limits = []
    for row in model.rows:
        name, (at_least, terms, limit) = name_of(row.key), _upright(row)
        yield f" {'G' if at_least else 'L'} {name}"
        limits += [f" RHS {name} {_number(limit)}"] if limit else []
        for column, coefficient in terms.items():
            entries[column].append((name, coefficient))
    yield "COLUMNS"
    for name, column_entries in zip(names, entries, strict=True):
        yield from (f" {name} {row_name} {_number(a)}" for row_name, a in column_entries)
    yield from ("RHS", *limits, "BOUNDS")
    for name, binary in zip(names, model.binary, strict=True):
        yield f" BV BOUND {name}" if binary else f" UP BOUND {name} 1"
    yield "ENDATA"


def _goal(stated: Standalone) -> str:
    return "apd" if stated.maximise else "cost"


def _upright(row: Row) -> tuple[bool, Mapping[int, Number], Number]:
    """Whether a row reads better as ``>=``, and its terms and right side that way round."""
    if all(a < 0 for a in row.terms.values()):
        return True, {column: -a for column, a in row.terms.items()}, -row.upper
    return False, row.terms, row.upper


def _number(value: Number) -> str:
    return repr(float(value)).removesuffix(".0")


def _sum(terms: Mapping[int, Number], names: Sequence[str]) -> list[str]:
    pieces = [
        f"{'-' if a < 0 else '+'} {'' if abs(a) == 1 else _number(abs(a)) + ' '}{names[column]}"
        for column, a in terms.items()
    ]
    return [pieces[0].removeprefix("+ "), *pieces[1:]]


def _wrapped(pieces: Iterable[str]) -> Iterator[str]:
    line = ""
    for piece in pieces:
        if line and len(line) + len(piece) >= _WIDTH:
            yield line
            line = "  "
        line += f" {piece}"
    yield line

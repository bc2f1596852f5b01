"""HTML in which every piece of text is escaped unless it was made here."""

import base64
import html
from collections.abc import Iterable, Mapping

from apd_opt.reports.tables import Table
from apd_opt.reports.wording import printable

# The page can load nothing and run nothing, whatever ends up in it.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25 }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ddd }
img { display: block; width: 100%; max-width: 48rem; margin: 1rem auto; break-inside: avoid }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .3rem 1.5rem }
dt { color: #555 }
dd { margin: 0 }
.status { border-left: 5px solid #d55e00; background: #f6f6f6; padding: .6rem 1rem }
.optimal { border-color: #0072b2 }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-size: .9rem; overflow-wrap: normal }
th, td { padding: .15rem .7rem; text-align: left; border-bottom: 1px solid #e6e6e6 }
th { vertical-align: bottom }
.number { text-align: right; font-variant-numeric: tabular-nums }
.marked { background: #fdf0e6; font-weight: 600 }
summary { cursor: pointer; color: #0072b2 }
pre { background: #f6f6f6; padding: .6rem 1rem; white-space: pre-wrap }
"""


class Markup(str):
    """Text that is HTML already."""


def join(parts: Iterable[str]) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(printable(p)) for p in parts))


def tag(name: str, *content: str, kind: str = "") -> Markup:
    """An element, of the CSS class `kind`."""
    start = f'{name} class="{html.escape(kind)}"' if kind else name
    end = "" if name in ("td", "th", "strong") else "\n"
    return Markup(f"<{start}>{join(content)}</{name}>{end}")


def image(svg: bytes, description: str) -> Markup:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return Markup(f'<img alt="{html.escape(description)}" src="{source}">\n')


def table(data: Table, titles: Mapping[str, str], marked: Iterable[bool]) -> Markup:
    """`titles` renames the columns, and `marked` says of each row whether it stands out."""
    kinds = [
        "" if any(isinstance(row[column], str) for row in data.rows) else "number"
        for column in range(len(data.header))
    ]

    def line(name: str, cells: Iterable[object], mark: bool = False) -> Markup:
        tags = (tag(name, show(cell), kind=kind) for cell, kind in zip(cells, kinds, strict=True))
        return tag("tr", *tags, kind="marked" * mark)

    head = tag("thead", line("th", (titles.get(name, name) for name in data.header)))
    lines = (line("td", row, mark) for row, mark in zip(data.rows, marked, strict=True))
    return tag("div", tag("table", head, tag("tbody", *lines)), kind="wide")


def show(cell: object) -> str:
    """Floats get six significant digits, or all of their whole part; None is blank."""
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e15 else f"{cell:.6g}"
    return "" if cell is None else str(cell)


def document(title: str, *body: str) -> str:
    head = Markup(
        '<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
    )
    parts = (
        tag("head", head, tag("title", title), tag("style", Markup(_STYLE))),
        tag("body", tag("h1", title), *body),
    )
    return f'<!DOCTYPE html>\n<html lang="en">\n{join(parts)}</html>\n'

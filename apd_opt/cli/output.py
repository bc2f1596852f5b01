"""What every command prints: an answer on standard output, remarks on standard error."""

import argparse
import json
import sys
from collections.abc import Iterable, Mapping, Sequence


def add_json_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")


def emit(
    args: argparse.Namespace,
    data: Mapping[str, object],
    text: str,
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
) -> None:
    """Print `data` under ``--json`` and `text` otherwise, with each remark reported once."""
    remarks = {"warning": list(dict.fromkeys(warnings)), "note": list(dict.fromkeys(notes))}
    for kind, messages in remarks.items():
        for message in messages:
            print(f"{kind}: {message}", file=sys.stderr)
    if args.json:
        whole = {**data, "warnings": remarks["warning"], "notes": remarks["note"]}
        print(json.dumps(whole, indent=2, allow_nan=False))
    elif text:
        print(text)


def columns(rows: Sequence[Sequence[object]]) -> str:
    """Align rows of cells; floats get ten significant digits and None is left blank."""
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)

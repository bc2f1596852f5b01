"""A curve and a ranking as rows of cells, for the terminal, for CSV and for the page."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from apd_opt.planning.curve import Curve, Point
from apd_opt.planning.rank import Ranking


class Table(NamedTuple):
    """A cell is a number, text or None."""

    header: Sequence[str]
    rows: list[list[Any]]


def curve_table(curve: Curve, *, sets: bool) -> Table:
    """With `sets`, each row ends with all that is chosen, and otherwise with what has changed."""
    records, before = [], set[str]()
    for point in curve.points:
        record = {curve.varies: point.limit, **_measures(point, curve.total)}
        result = point.result
        if result.conflict is not None:
            record["conflict"] = "; ".join(result.conflict)
        elif sets:
            record["sites"] = None if result.sites is None else "; ".join(result.sites)
            record["taxa"] = "; ".join(result.taxa)
        else:
            chosen = {*(result.taxa if result.sites is None else result.sites)}
            record["change"], before = _change(before, chosen), chosen
        records.append(record)
    names = (
        "status apd standard_error bound greedy percent_of_total cost change sites taxa conflict"
    )
    return _table(records, [curve.varies, *names.split()])


def _measures(point: Point, total: float) -> dict[str, Any]:
    result = point.result
    if result.status == "infeasible":
        return {"status": result.status}
    return {
        "status": result.status,
        "apd": result.value,
        "standard_error": result.standard_error,
        "bound": result.bound,
        "greedy": point.greedy,
        "percent_of_total": round(100 * result.value / total, 2) if total else None,
        "cost": result.cost,
    }


def _change(before: set[str], after: set[str], most: int = 3) -> str:
    """``+a -b``, with a count in place of many names."""
    words = []
    for sign, names in (("+", after - before), ("-", before - after)):
        if len(names) > most:
            words.append(f"{sign}({len(names):,} names)")
        else:
            words += [sign + name for name in sorted(names)]
    return " ".join(words)


def ranking_table(ranking: Ranking) -> Table:
    """Fractions, if there are any, follow the floats in columns of their own."""
    names = "taxon shapley shapley_error gain loss change_error shapley_exact gain_exact loss_exact"
    return _table(ranking.to_dict()["rows"], names.split())


def _table(records: list[dict[str, Any]], names: list[str]) -> Table:
    """The first column, and every other that is not empty."""
    filled = {name for record in records for name, cell in record.items() if cell is not None}
    header = [name for name in names if name in filled or name == names[0]]
    return Table(header, [[record.get(name) for name in header] for record in records])

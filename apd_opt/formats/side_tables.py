"""The tables that go with a network: costs, survival, names, groups and sites.

Names come back as written. Each reader adds whatever it assumed to `notes`.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from unicodedata import normalize

from apd_opt._files import PathLike
from apd_opt._memory import bulk_allocation
from apd_opt._text import listing
from apd_opt.errors import InputError
from apd_opt.formats.headers import Column, heading_key
from apd_opt.formats.presence import COST, PRESENCE, TOTALS, is_present, long_form
from apd_opt.formats.rows import DELIMITERS, Row
from apd_opt.formats.source import Source, excerpt, opened
from apd_opt.formats.table import Grid, Table, find_header, find_table, read_grid
from apd_opt.network.names import NameIndex

_TAXON_WORDS = "taxa species scientific binomial tip leaf otu sp spp population language feature"
_SITE_WORDS = "planningunit pu reserve location locality parcel plot cell community region area"

_TAXON = Column("taxon", f"{_TAXON_WORDS} name label")
_SITE = Column("site", _SITE_WORDS)
_BUYABLE = Column("name", f"taxon {_TAXON_WORDS} site name {_SITE_WORDS} label id")
_GROUP = Column("group", "clade category class set guild family genus region type")
_SURVIVAL = Column(
    "survival", "survivalprobability psurvival psurv probability prob p", "share", in_phrase=True
)
_SITE_COST = replace(COST, required=False)
_SITE_COLUMNS = (_SITE, _TAXON, _SITE_COST, PRESENCE)
_HEADINGS = ("taxon", "taxa", "species", "name", "site")
_OPPOSITES_OF_SURVIVAL = ("extinct", "pext", "risk", "death", "mortality", "loss")


def read_costs(path: PathLike, *, notes: list[str] | None = None) -> dict[str, Fraction]:
    """A ``taxon,cost`` or ``site,cost`` table. A name with a blank cost is left out."""
    with _side_table(path, notes) as source:
        columns = (_BUYABLE, COST)
        return _values(find_table(_grid(source, columns), columns), _BUYABLE, COST)


def read_survival(path: PathLike, *, notes: list[str] | None = None) -> dict[str, Fraction]:
    """A ``taxon,survival`` table of probabilities."""
    with _side_table(path, notes) as source:
        columns = (_TAXON, _SURVIVAL)
        table = find_table(_grid(source, columns), columns)
        heading = table.heading(_SURVIVAL)
        if any(word in heading.casefold() for word in _OPPOSITES_OF_SURVIVAL):
            raise InputError(
                f"the column {excerpt(heading)!r} is the opposite of survival; give 1 minus it, "
                "under the heading survival"
            )
        return _values(table, _TAXON, _SURVIVAL)


def read_names(path: PathLike, *, notes: list[str] | None = None) -> list[str]:
    """Names, one on each line or all on one; or the column of names in a table with a header."""
    with _side_table(path, notes) as source:
        grid = _grid(source, [_BUYABLE], delimiters=("\t", ";", ","))
        start = find_header(grid.rows, [_BUYABLE])
        if start is not None and len(grid.rows) > start + 1 and _heads_list(grid.rows, start):
            table = find_table(grid, [_BUYABLE])
            _refuse_selector(table)
            names = table.texts(_BUYABLE)
        elif len(grid.rows) > 1 and all(row.filled > 1 for row in grid.rows):
            raise grid.rows[0].error("several columns; head the one that holds the names 'taxon'")
        else:
            names = [cell for row in grid.rows for cell in row.cells]
        return list(dict.fromkeys(filter(None, names)))


def read_groups(path: PathLike, *, notes: list[str] | None = None) -> dict[str, list[str]]:
    """A ``taxon,group`` table, as the taxa of each group. A taxon may be in several, or none."""
    with _side_table(path, notes) as source:
        columns = (_TAXON, _GROUP)
        table = find_table(_grid(source, columns), columns)
        groups: dict[str, dict[str, None]] = {}
        for taxon, group in zip(_names(table, _TAXON), table.texts(_GROUP), strict=True):
            if group:
                groups.setdefault(group, {})[taxon] = None
        _note_lookalikes(source, groups, "groups")
        return {group: list(members) for group, members in groups.items()}


def read_sites(
    path: PathLike, taxa: Iterable[str], *, notes: list[str] | None = None
) -> tuple[dict[str, list[str]], dict[str, Fraction] | None]:
    """The taxa of each site, and each site's cost if the table has costs.

    The table is long (``site,taxon,cost``), or wide with a row or a column for each site. `taxa`
    are the network's, and serve only to tell these layouts apart.
    """
    with _side_table(path, notes) as source:
        known = NameIndex(list(taxa))
        grid = _grid(source, (_SITE, _TAXON))
        table = long_form(grid, known, _SITE_COLUMNS) or _long_table(grid, known)
        sites = _holdings(table)
        _note_lookalikes(source, sites, "sites")
        return sites, _site_costs(table) if _SITE_COST in table.positions else None


@contextmanager
def _side_table(path: PathLike, notes: list[str] | None) -> Iterator[Source]:
    with opened(path) as source, bulk_allocation():
        yield source
    if notes is not None:
        name = source.path.name if source.path else "standard input"
        notes += [f"{name}: {remark}" for remark in (*source.warnings, *source.notes)]


def _grid(
    source: Source, columns: Sequence[Column], delimiters: Sequence[str] = DELIMITERS
) -> Grid:
    """A spreadsheet's closing row of totals would pass for a taxon, or for a very rich site."""
    grid = read_grid(source, columns, delimiters)
    if len(grid.rows) > 2 and heading_key(grid.rows[-1].cells[0]) in TOTALS:
        source.notes.append(f"skipped the totals on line {grid.rows.pop().line}")
    return grid


def _refuse_selector(table: Table) -> None:
    """A column of yes and no, or of several sets, means that not every row is meant."""
    assert table.header is not None
    for position, heading in enumerate(table.header.cells):
        cells = {row.cell(position) for row in table.rows}
        binary = len(cells) == 2 and {*map(is_present, cells)} == {True, False}
        several = heading_key(heading) == "set" and len(cells) > 1
        if position != table.positions[_BUYABLE] and (binary or several):
            raise table.header.error(
                f"column {heading!r} seems to pick among the rows; keep only those that you mean"
            )


def _heads_list(rows: list[Row], start: int) -> bool:
    """Far down a bare list, a word such as ``leaf`` is a name and not a heading."""
    return start == 0 or rows[start].filled > 1 or heading_key(rows[start].cells[0]) in _HEADINGS


def _names(table: Table, column: Column) -> list[str]:
    names = table.texts(column)
    if "" in names:
        raise table.rows[names.index("")].error(f"the {column.title} is missing; fill it in")
    return names


def _values(table: Table, key: Column, column: Column) -> dict[str, Fraction]:
    """Each name's number. Repeats must agree."""
    values: dict[str, Fraction] = {}
    lines: dict[str, int] = {}
    names = _names(table, key)
    for row, name, value in zip(table.rows, names, table.numbers(column), strict=True):
        if value is None:
            continue
        if value < 0:
            raise row.error(f"the {column.title} of {excerpt(name)} is negative; correct it")
        if value > 1 and column.kind == "share":
            raise row.error(
                f"the {column.title} of {excerpt(name)} is above 1; write it as 0.85 or as 85%"
            )
        if values.setdefault(name, value) != value:
            raise row.error(
                f"{excerpt(name)} has another {column.title} on line {lines[name]}; keep one"
            )
        lines.setdefault(name, row.line)
    if blank := [excerpt(name) for name in dict.fromkeys(names) if name not in values]:
        table.grid.source.notes.append(f"no {column.title} is given for {listing(blank)}")
    return values


def _note_lookalikes(source: Source, names: Iterable[str], kind: str) -> None:
    first: dict[str, str] = {}
    pairs = [
        f"{excerpt(twin)!r} and {excerpt(name)!r}"
        for name in names
        if (twin := first.setdefault(normalize("NFKC", name).casefold(), name)) != name
    ]
    if pairs:
        source.warnings.append(f"kept {kind} apart whose names look alike, such as {pairs[0]}")


def _long_table(grid: Grid, known: NameIndex) -> Table:
    """Without a header, the taxa show which column is which."""
    columns: Sequence[Column] = _SITE_COLUMNS
    if find_header(grid.rows, columns) is None:
        first, second = (
            len({known.get(row.cell(i)) for row in grid.rows} - {None}) for i in (0, 1)
        )
        columns = (_TAXON, _SITE, _SITE_COST) if first > second else (_SITE, _TAXON, _SITE_COST)
    table = find_table(grid, columns)
    named = list(filter(None, table.texts(_TAXON)))
    if all(known.get(taxon) is None for taxon in named):
        instead = f", only {listing(map(excerpt, dict.fromkeys(named)))}" if named else ""
        raise InputError(
            f"the sites hold no taxon of the network{instead}; use the columns site and taxon, or "
            "a column of 1 and 0 for each taxon"
        )
    return table


def _holdings(table: Table) -> dict[str, list[str]]:
    """A site on a row without a taxon is listed, and holds nothing."""
    sites: dict[str, dict[str, bool]] = {}
    marks = table.texts(PRESENCE) if PRESENCE in table.positions else ["1"] * len(table.rows)
    for row, site, taxon, mark in zip(
        table.rows, _names(table, _SITE), table.texts(_TAXON), marks, strict=True
    ):
        held = sites.setdefault(site, {})
        present = is_present(mark)
        if present is None:
            raise row.error(
                f"{excerpt(mark)!r} does not say whether {excerpt(site)} holds {excerpt(taxon)}; "
                "write 1 or 0"
            )
        if taxon and held.setdefault(taxon, present) != present:
            raise row.error(
                f"{excerpt(taxon)} is both present and absent at {excerpt(site)}; keep one"
            )
    return {site: [taxon for taxon in held if held[taxon]] for site, held in sites.items()}


def _site_costs(table: Table) -> dict[str, Fraction]:
    costs = _values(table, _SITE, _SITE_COST)
    for row, site in zip(table.rows, table.texts(_SITE), strict=True):
        if site not in costs:
            raise row.error(f"site {excerpt(site)} has no cost; give it one, which may be 0")
    return costs

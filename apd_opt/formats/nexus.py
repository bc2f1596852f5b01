"""NEXUS: the ``NETWORKS`` block or, without one, the ``TREES`` block, with its translate table."""

import re
from collections.abc import Iterator
from functools import partial

from apd_opt._text import count
from apd_opt.formats.entry import Entry
from apd_opt.formats.newick import read_string
from apd_opt.formats.source import Source, excerpt
from apd_opt.formats.statements import skip_blank, statement_end
from apd_opt.formats.tokenizer import COMMENT, QUOTED, unquote

_OPENING = re.compile(r"#nexus\b|begin\s++\w++\s*+;", re.I)
_KEYWORD = re.compile(r"#nexus\b|\w*+", re.I)
_WORD = re.compile(rf"{COMMENT}|({QUOTED}|,|[^\s,\[]++)")
_NAMING = re.compile(rf"""[^=(\['"]*+(?:(?:{COMMENT}|{QUOTED}|['"])[^=(\['"]*+)*=?""")
_TREE_KEYWORDS = ("tree", "utree", "network")


def recognises(text: str) -> bool:
    return bool(_OPENING.match(text, skip_blank(text, 0)))


def entries(source: Source) -> list[Entry]:
    text = source.text
    found: dict[str, list[Entry]] = {"networks": [], "trees": []}
    block, blocks = "", set()
    numbering: dict[str, str] = {}
    translation = numbering
    for keyword, start, end in _commands(text):
        if keyword in ("begin", "end", "endblock"):
            block, translation = "".join(_words(text, start, end)[:1]).lower(), numbering
            blocks.add(block)
        elif keyword == "taxlabels":
            numbering = _numbering(_words(text, start, end))
        elif block in found and keyword == "translate":
            translation = _translation(source, start, end)
        elif block in found and keyword != "title":
            naming = _NAMING.match(text, start, end)
            string = naming.end() if naming else start
            if keyword in _TREE_KEYWORDS or text.startswith("(", skip_blank(text, string)):
                found[block].append(Entry(partial(read_string, source, string, end, translation)))

    if found["networks"] and found["trees"]:
        trees = count(len(found["trees"]), "tree")
        source.notes.append(f"read the NETWORKS block, and not the {trees} in the TREES block")
    elif found["trees"] and blocks & {"phylonet", "networks"}:
        source.warnings.append(
            "this PhyloNet input has no network, only a TREES block, which holds gene trees; "
            "PhyloNet's output has the network"
        )
    return found["networks"] or found["trees"]


def _commands(text: str) -> Iterator[tuple[str, int, int]]:
    """Each command's first word in lower case, and the offsets of the rest."""
    position = 0
    while (position := skip_blank(text, position)) < len(text):
        word = _KEYWORD.match(text, position)
        keyword, start = (word[0].lower(), word.end()) if word else ("", position)
        end = start if keyword == "#nexus" else statement_end(text, start)
        yield keyword, start, end
        position = end + text.startswith(";", end)


def _words(text: str, start: int, end: int) -> list[str]:
    return [word for word in _WORD.findall(text, start, end) if word]


def _numbering(words: list[str]) -> dict[str, str]:
    """Without a translate table, a number stands for the taxon at that place in the TAXA block."""
    names = [unquote(word) for word in words if word != ","]
    if any(name.isdigit() for name in names):
        return {}
    return {str(number): name for number, name in enumerate(names, 1)}


def _translation(source: Source, start: int, end: int) -> dict[str, str]:
    pairs: list[list[str]] = [[]]
    for word in _words(source.text, start, end):
        if word == ",":
            pairs.append([])
        else:
            pairs[-1].append(unquote(word))
    translation: dict[str, str] = {}
    for pair in filter(None, pairs):
        if len(pair) != 2 or translation.setdefault(pair[0], pair[1]) != pair[1]:
            raise source.error(
                start,
                f"the translate table is broken at {excerpt(' '.join(pair))!r}; it needs one name "
                "for each key, quotes round names with spaces, and commas between the pairs",
            )
    return translation

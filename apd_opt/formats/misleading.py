"""Files that look like a network, or parse as one, but would give a wrong answer."""

import re

from apd_opt.errors import InputError
from apd_opt.formats.source import Source

# After its tree, a .treeout file has a line for each migration: four numbers and two subtrees.
_MIGRATION = re.compile(r"\s*+\([^\n]*+\n\s*+[0-9.eE-]++(?: (?:NA|-?nan|[<0-9.eE+-]++)){3} \S++ \S")
_VERTEX = re.compile(r"\s*+[0-9]++\s++\S++\s++(?:NOT_)?ROOT\s++(?:NOT_)?MIG\s")
_GRAPHVIZ = re.compile(r"\s*+(?:(?://|#)[^\n]*+\s*+)*(?:strict\s++)?digraph\b[^{,;]*+\{")
_GHOST = re.compile(r"[(,]\s*+ghost_([^\s:,()\[]++)")


def refuse_misleading(source: Source) -> None:
    """Raise an error that names the file to use instead."""
    text, name = source.text, source.path.name if source.path else ""
    if name.removesuffix(".gz").endswith(".treeout") or _MIGRATION.match(text):
        raise InputError(
            "a TreeMix .treeout file holds the tree without its migrations; use "
            f"{_sibling(name, '.treeout')}.edges.gz, with its .vertices.gz beside it"
        )
    if _VERTEX.match(text):
        raise InputError(
            "a TreeMix .vertices file holds only the names; use "
            f"{_sibling(name, '.vertices')}.edges.gz, and keep this file beside it"
        )
    if _GRAPHVIZ.match(text):
        raise InputError(
            "a .dot file is a drawing, and ADMIXTOOLS rounds the numbers in it; use the edge table "
            "(from,to,type,weight), saved as CSV or TSV"
        )
    if "ghost_" in text and (ghost := _GHOST.search(text)):
        hybrid = re.compile(rf"\){re.escape(ghost[1][:200])}\s*+[\[:]")
        if "faketree" in name.lower() or hybrid.search(text):
            raise InputError(
                "BPP's FakeTree.tre is a tree with ghost_ tips in place of the hybrid edges; use "
                "the run's main output file (.out or .txt), which ends with the network"
            )
    if "\nMaxNet is " in text:
        raise InputError(
            "a SNaQ .log file begins with the starting tree and not the result; use "
            f"{_sibling(name, '.log')}.out"
        )


def _sibling(name: str, suffix: str) -> str:
    """The stem that the files of one run share."""
    return name.rpartition(suffix)[0] or "the run's "

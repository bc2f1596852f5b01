"""Files of Newick strings, among them the output of SNaQ and PhyloNet."""

import re
from collections.abc import Mapping
from functools import partial

from apd_opt.formats import bpp
from apd_opt.formats.entry import Entry
from apd_opt.formats.hybrids import tagged_draft
from apd_opt.formats.source import Source
from apd_opt.formats.statements import find_strings, skip_blank, statement_end
from apd_opt.formats.tokenizer import QUOTED, tokenize
from apd_opt.network.draft import Draft

_LONE_TAXON = re.compile(rf"(?:{QUOTED}|[^\s(),;:]++)(?::[0-9.eE+-]++)?;\s*+")
_COPY_FOR_VIEWER = re.compile(r"\bdendroscope\s*+:\s*+\Z", re.I)
_SUMMARIES = {"Overall MAP": "the MAP network", "Rank =": "a top topology"}


def entries(source: Source) -> list[Entry]:
    """Every network but the copies: those for Dendroscope, and SNaQ's repeat of its best."""
    text = source.text
    first = skip_blank(text, 0)
    if _LONE_TAXON.fullmatch(text, first):
        return [Entry(partial(read_string, source, first, statement_end(text, first), {}))]

    # PhyloNet may list the networks of each run before its results.
    results = text.find("Inferred Network #1:")
    found: list[Entry] = []
    best, summary = None, ""
    for lead, start, end in find_strings(text):
        prose = text[lead:start]
        if start < results or _COPY_FOR_VIEWER.search(prose):
            continue
        if best and end - start == len(best) and text.startswith(best, start):
            best = None
            continue
        if not found and text[end : end + 20].lstrip("; ").startswith("-Ploglik"):
            best = text[start:end]
        summary = next((what for mark, what in _SUMMARIES.items() if mark in prose), summary)
        found.append(Entry(partial(read_string, source, start, end, {}), summary))
    return found


def read_string(source: Source, start: int, end: int, translation: Mapping[str, str]) -> Draft:
    """Read one string in the dialect that its labels show."""
    clades = tokenize(source, start, end)
    if not translation and bpp.wrote(clades):
        return bpp.to_draft(clades)
    return tagged_draft(clades, translation)

"""The one Newick tokenizer: a string becomes its clades as written, with no dialect applied."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from apd_opt.errors import ApdError, InputError, LimitError
from apd_opt.formats.source import Source, excerpt
from apd_opt.network.numbers import parse_number

MAX_NODES = 10_000_000

# Comments may nest once. A quote opens only at the start of a word, so O'Brien needs none.
COMMENT = r"\[[^\[\]]*+(?:\[[^\[\]]*+\][^\[\]]*+)*\]"
QUOTED = r"""(?<![^\s(),;=\]])(?:'[^']*+(?:''[^']*+)*'|"[^"]*+(?:""[^"]*+)*")"""
# phylo_tools writes "#H1:1;0.7".
INNER_SEMICOLON = r";(?=[0-9.][0-9.eE+-]*+ *+[,)])"

_APOSTROPHE = r"""(?<=[^\s(),;=\]])['"]"""
_BARE = r"""[^(),;\[\]'"]*+"""
_OPAQUE = f"(?:{COMMENT}|{QUOTED}|{_APOSTROPHE}|{INNER_SEMICOLON})"
# A label and the mark after it. The lookahead spares most labels the slow repetition.
_TOKEN = re.compile(rf"({_BARE}(?:(?=[(),])|(?:{_OPAQUE}{_BARE})*))(.|\Z)", re.S)
_PLAIN = re.compile(r"""\s*+([^\s:;#\['"]*+)(?::([^\s:;#\[]++))?\s*+""")
BLANK = re.compile(rf"\s*+(?:{COMMENT}\s*+)*")
_COMMENT = re.compile(COMMENT)
_QUOTED = re.compile(QUOTED)
_THETA = re.compile(r"(?:^|(?<=\s))#\s*+[0-9]*+\.[0-9][0-9eE+-]*+")
_BRACES = re.compile(r"\{[^{}]*+\}")

_STRAY = {
    "(": "a comma is missing before this bracket",
    ")": "this bracket closes nothing; remove it, or add its '('",
    ",": "this comma is outside all brackets; a '(' is missing, or a ')' comes too early",
    "[": "this comment is not closed; add its ']'",
    "]": "this ']' closes no comment; remove it, or put the name in quotes",
    "'": "this quote is not closed",
    '"': "this quote is not closed",
    ";": "this ';' comes before the end of the network",
}


@dataclass
class Clades:
    """The nodes of one string in written order, the root first. A hybrid has several copies."""

    source: Source
    parents: list[int]
    offsets: list[int]
    names: list[str | None] = field(default_factory=list)
    lengths: list[Fraction | None] = field(default_factory=list)
    probabilities: dict[int, Fraction] = field(default_factory=dict)
    tags: dict[int, str] = field(default_factory=dict)
    """Each label from its first ``#`` on."""
    comments: dict[int, str] = field(default_factory=dict)
    has_thetas: bool = False
    """Whether any label has a population size as BPP writes them, ``#0.002``."""

    def is_leaf(self, node: int) -> bool:
        return node + 1 == len(self.parents) or self.parents[node + 1] != node

    def annotation(self, node: int, key: str) -> Fraction | None:
        """The number that a comment such as ``[&gamma=0.7]`` gives for exactly this key."""
        comment = self.comments.get(node, "")
        if key not in comment:
            return None
        found = re.search(rf"[&,:\[]\s*+{key}\s*+=([^,:\]]*+)", _BRACES.sub("{}", comment))
        return self.number(node, found[1].strip(' \t"'), key) if found else None

    def number(self, node: int, text: str, what: str) -> Fraction:
        """Parse a number that stands in the label of `node`."""
        try:
            return parse_number(text, what)
        except ApdError as error:
            raise type(error)(f"{self.place(node)}: {error}") from None

    def place(self, node: int) -> str:
        return self.source.place(self.offsets[node])

    def error(self, node: int, message: str) -> InputError:
        return self.source.error(self.offsets[node], message)


def tokenize(source: Source, start: int, end: int) -> Clades:
    """Read the Newick string between two offsets, which leave out its final semicolon."""
    if source.text.count("(", start, end) + source.text.count(",", start, end) > MAX_NODES:
        raise LimitError(f"the network has more than the limit of {MAX_NODES:,} nodes")
    clades = Clades(source, parents=[-1], offsets=[start])
    labels = _nest(clades, start, end)
    clades.names, clades.lengths = [None] * len(labels), [None] * len(labels)
    names, lengths = clades.names, clades.lengths
    node = 0
    try:
        # Nothing on the root belongs to an edge, so stray words there do no harm.
        with suppress(InputError):
            _read_label(clades, 0, labels[0])
        for node in range(1, len(labels)):
            if plain := _PLAIN.fullmatch(labels[node]):
                name, length = plain.groups()
                names[node] = name or None
                lengths[node] = parse_number(length, "length") if length else None
            else:
                _read_label(clades, node, labels[node])
    except ApdError as error:
        raise type(error)(f"{clades.place(node)}: {error}") from None
    return clades


def unquote(word: str) -> str:
    """The name that a word stands for, whether or not it is in quotes."""
    return word[1:-1].replace(word[0] * 2, word[0]) if _QUOTED.fullmatch(word) else word


def _nest(clades: Clades, start: int, end: int) -> list[str]:
    """Fill in the parents and offsets, and return the text that labels each node."""
    source, parents, offsets = clades.source, clades.parents, clades.offsets
    labels = [""]
    node = 0
    for token in _TOKEN.finditer(source.text, start, end):
        label, mark = token.groups()
        offsets[node] = token.start()
        if mark == "(" and node == len(parents) - 1 and (not label or BLANK.fullmatch(label)):
            offsets[node] += len(label)
            parents.append(node)
        elif mark == "," and node:
            labels[node] = label
            parents.append(parents[node])
        elif mark == ")" and node:
            labels[node] = label
            node = parents[node]
            continue
        elif mark:
            raise source.error(token.start(2), _STRAY[mark])
        else:
            labels[node] = label
            break
        node = len(labels)
        labels.append("")
        offsets.append(0)
    if node:
        raise clades.error(
            parents[node], "this bracket is not closed; add its ')', or check for a cut-off file"
        )
    return labels


def _read_label(clades: Clades, node: int, text: str) -> None:
    """Read ``name#tag:length:support:probability``, with comments anywhere between the parts."""
    blank = BLANK.match(text)
    quoted = blank and _QUOTED.match(text, blank.end())
    if quoted:
        text = text[: quoted.start()] + text[quoted.end() :]
    if "[" in text:
        clades.comments[node] = "".join(_COMMENT.findall(text))
        text = _COMMENT.sub("", text)
    if "#" in text:
        text = _without_theta(clades, text, bool(quoted))

    text, semicolon, share = text.partition(";")
    head, *fields = [part.strip() for part in text.split(":")]
    name, hash_, tag = head.partition("#")
    if "\n" in head or (quoted and name):
        raise InputError(f"a comma or a quote is missing near {excerpt(head)!r}")
    clades.names[node] = (unquote(quoted[0]) if quoted else name.rstrip()) or None
    if hash_:
        clades.tags[node] = hash_ + tag
    if len(fields) > (2 if semicolon else 3):
        raise InputError("too many fields; an edge is written ':length:support:probability'")
    length, support, probability = [*fields, "", "", ""][:3]
    if length:
        clades.lengths[node] = parse_number(length, "length")
    if len(support.split()) > 1:
        raise InputError(f"a comma is missing near {excerpt(support)!r}")
    if probability := probability or share.strip():
        clades.probabilities[node] = parse_number(probability, "probability")


def _without_theta(clades: Clades, text: str, quoted: bool) -> str:
    """A ``#`` with a decimal is a theta, unless it is joined to a name, as in ``h1#0.7``."""
    head, colon, fields = text.partition(":")
    if quoted and head.startswith("#"):
        return text
    bare = _THETA.sub("", head) + colon + _THETA.sub("", fields.replace("#", " #"))
    clades.has_thetas |= bare.count("#") < text.count("#")
    return bare

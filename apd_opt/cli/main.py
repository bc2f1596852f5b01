"""The ``apd-opt`` entry point: picks the command, and turns errors into exit codes."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from apd_opt._version import __version__
from apd_opt.errors import ApdError, InputError

# Each command is a module here with `configure(parser)` and `run(args) -> exit code`. Only the
# one that runs is imported, which keeps start-up short.
COMMANDS = {
    "demo": "solve a small network that ships with apd-opt",
    "info": "describe a network: its size, level, visibility and scanwidth",
    "evaluate": "compute the APD of a set of taxa",
    "solve": "find the taxa or sites with the highest APD, and prove it",
    "curve": "the optimum for each k or budget in a range, beside greedy",
    "rank": "each taxon's gain or loss, and its Shapley value",
    "report": "write the answer, its pictures and the ranking as one HTML page",
    "verify": "check a certificate in exact arithmetic, without a solver",
    "export": "write the model as an .lp or .mps file for any solver",
    "convert": "rewrite a network as clean Rich Newick or as an edge table",
    "generate": "make hard instances and random networks",
    "batch": "solve many instances on all cores, or on a Dask cluster",
}

_INPUTS = ("path", "tree", "survival", "costs", "sites", "groups", "require", "exclude", "taxa")
_OUTPUTS = ("output", "certificate", "csv", "plot")

_EPILOG = """\
Start with 'apd-opt demo', then 'apd-opt solve NETWORK -k 10'. Exit codes: 0 for an answer, 1 for an
infeasible problem or a failed check, 2 for bad input or a refused size."""


def build_parser(command: str | None) -> argparse.ArgumentParser:
    """The parser for all commands, with the options of `command` filled in."""
    parser = argparse.ArgumentParser(
        prog="apd-opt",
        description="Choose the taxa that keep the most average-tree phylogenetic diversity (APD).",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"apd-opt {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        # An abbreviation that works today would break when a later flag shares its prefix.
        sub = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if name == command:
            module = import_module(f"apd_opt.cli.{name}")
            module.configure(sub)
            sub.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = build_parser(words[0]).parse_args(words)
        args.words = words
        _check_files(args)
        code: int = args.run(args)
        sys.stdout.flush()
    except ApdError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has gone, as after `| head`; stop the final flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return code


def _check_files(args: argparse.Namespace) -> None:
    """Refuse an output that would replace an input, or another output."""
    options = vars(args)
    seen: set[str] = set()
    for name in (*_INPUTS, *_OUTPUTS):
        given = options.get(name)
        for text in given if isinstance(given, list) else [given]:
            if isinstance(text, str) and text != "-":
                path = os.path.realpath(text)
                if name in _OUTPUTS and path in seen:
                    raise InputError(f"{text} is named twice and would be overwritten; rename one")
                seen.add(path)

"""``apd-opt evaluate``: the APD of a given set of taxa."""

import argparse
from fractions import Fraction

from apd_opt._text import count
from apd_opt.cli.inputs import add_network_options, load_network, name_list
from apd_opt.cli.output import add_json_option, columns, emit
from apd_opt.evaluators.evaluate import METHODS, Assessment, assess, cross_check
from apd_opt.evaluators.sampling import DEFAULT_SAMPLES, Estimate
from apd_opt.network.extension import TreeExtension
from apd_opt.network.network import Network
from apd_opt.network.numbers import Number, format_fraction


def configure(parser: argparse.ArgumentParser) -> None:
    add_network_options(parser)
    parser.add_argument(
        "--taxa",
        action="append",
        metavar="NAMES",
        help="names with commas between them, or a file of names (default: all taxa)",
    )
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="auto",
        metavar="METHOD",
        help=f"one of {', '.join(METHODS)} (default: auto, the cheapest)",
    )
    parser.add_argument("--exact", action="store_true", help="compute the value as a fraction")
    parser.add_argument(
        "--cross-check",
        action="store_true",
        help="run every affordable exact method as well; exit 1 unless they agree",
    )
    parser.add_argument(
        "--extension",
        metavar="FILE",
        help="a tree extension for the scanwidth methods, as a table of parent,child",
    )
    parser.add_argument(
        "--samples",
        type=int,
        metavar="N",
        help=f"the switchings to draw when sampling (default: {DEFAULT_SAMPLES})",
    )
    parser.add_argument("--seed", type=int, default=0, help="the seed for sampling (default: 0)")
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    network = load_network(args)
    warnings, notes = list(network.warnings), list(network.notes)
    names = None if args.taxa is None else name_list(args.taxa, network.taxa, notes=notes)
    taxa = network.find_taxa(names)
    if not taxa:
        warnings.append("--taxa names no taxon; leave it out to take them all")
    extension = None if args.extension is None else _read_extension(args.extension, network, notes)
    answer = assess(
        network,
        taxa,
        method=args.method,
        exact=args.exact,
        extension=extension,
        samples=args.samples,
        seed=args.seed,
    )
    warnings += filter(None, [answer.warning])
    data = _fields(answer.value) | {
        "method": answer.method,
        "taxa": [network.taxa[i] for i in taxa],
    }
    text = _describe(answer, f"{len(taxa)} of {len(network.taxa)}")
    if args.cross_check:
        check = cross_check(network, taxa, answer, exact=args.exact, extension=extension)
        data["agree"] = check.agree
        data["cross_check"] = {method: _fields(value) for method, value in check.values.items()}
        data["skipped"] = check.skipped
        rows = [(method, _show(value)) for method, value in check.values.items()]
        rows += [(method, f"skipped: {size}") for method, size in check.skipped.items()]
        text += f"\n\n{columns(rows)}\n\n{_verdict(check.agree, len(check.values))}"
    emit(args, data, text, warnings, notes)
    return 1 if data.get("agree") is False else 0


def _read_extension(path: str, network: Network, notes: list[str]) -> TreeExtension:
    from apd_opt.formats.headers import Column
    from apd_opt.formats.source import opened
    from apd_opt.formats.table import find_table, read_grid

    ends = Column("parent", "from source"), Column("child", "to target")
    with opened(path) as source:
        table = find_table(read_grid(source, ends), ends)
        notes += [f"{path}: {remark}" for remark in (*source.warnings, *source.notes)]
        return TreeExtension(network, zip(*map(table.texts, ends), strict=True))


def _fields(value: Number) -> dict[str, object]:
    fields: dict[str, object] = {"value": float(value)}
    if isinstance(value, Fraction):
        fields["exact"] = format_fraction(value)
    if isinstance(value, Estimate):
        fields["standard_error"] = value.standard_error
        fields["confidence_interval"] = value.confidence_interval
    return fields


def _show(value: Number) -> str:
    return format_fraction(value) if isinstance(value, Fraction) else f"{value:.10g}"


def _describe(answer: Assessment, taxa: str) -> str:
    value = answer.value
    rows: list[tuple[str, object]] = [("APD", float(value))]
    if isinstance(value, Fraction):
        rows.append(("exact", format_fraction(value)))
    if isinstance(value, Estimate):
        low, high = value.confidence_interval
        rows.append(("standard error", f"{value.standard_error:.3g}"))
        rows.append(("95% interval", f"{low:.10g} to {high:.10g}"))
    return columns([*rows, ("taxa", taxa), ("method", answer.method)])


def _verdict(agree: bool | None, methods: int) -> str:
    if agree is None:
        return f"Nothing to compare: {count(methods, 'exact method')} in reach."
    return f"All {methods} methods agree." if agree else "The methods DISAGREE."

"""Rebuild the library's files, solve them, and write manifest.json.

    python instances/build.py [--time-limit SECONDS] [NAME ...]

With names, the other instances keep their entries.
"""

import argparse
import contextlib
import io
import json
import shlex
from pathlib import Path

import apd_opt
from apd_opt._files import write_text
from apd_opt.batch.manifest import FORMAT, VERSION
from apd_opt.cli.main import main as run_command
from apd_opt.formats.side_tables import read_costs

FOLDER = Path(__file__).resolve().parent
MANIFEST = FOLDER / "manifest.json"
EASY_SECONDS = 1

# Each name has the arguments of `apd-opt generate`, and the limits unless the generator sets k.
RECIPES = {
    "tree_100": ("random --taxa 100 --reticulations 0", {"k": 10}),
    "tree_5000": ("random --taxa 5000 --reticulations 0", {"k": 500}),
    "tree_1000_budget": ("random --taxa 1000 --reticulations 0", {"budget": 5000}),
    "comb_2000": ("random --taxa 2000 --comb", {"k": 200}),
    "level1_100": ("random --taxa 100 --level 1", {"k": 10}),
    "level1_2000": ("random --taxa 2000 --level 1", {"k": 200}),
    "level2_200_budget": ("random --taxa 200 --level 2", {"budget": 1000}),
    "level3_100": ("random --taxa 100 --level 3", {"k": 20}),
    "level5_500": ("random --taxa 500 --level 5", {"k": 50}),
    "level10_500": ("random --taxa 500 --level 10", {"k": 50}),
    "level20_1000": ("random --taxa 1000 --level 20", {"k": 100}),
    "visible_200_50": ("random --taxa 200 --reticulations 50 --visible", {"k": 20}),
    "visible_1000_300": ("random --taxa 1000 --reticulations 300 --visible", {"k": 100}),
    "braid4_25": ("random --taxa 25 --scanwidth 4", {"k": 5}),
    "braid4_50": ("random --taxa 50 --scanwidth 4", {"k": 5}),
    "braid8_100": ("random --taxa 100 --scanwidth 8", {"k": 10}),
    "hybrid_12_6": ("random --taxa 12 --reticulations 6", {"k": 4}),
    "hybrid_50_10": ("random --taxa 50 --reticulations 10", {"k": 10}),
    "hybrid_50_50": ("random --taxa 50 --reticulations 50", {"k": 5}),
    "hybrid_100_30_budget": ("random --taxa 100 --reticulations 30", {"budget": 500}),
    "hybrid_100_100": ("random --taxa 100 --reticulations 100", {"k": 10}),
    "hybrid_150_150": ("random --taxa 150 --reticulations 150", {"k": 15}),
    "hybrid_200_200": ("random --taxa 200 --reticulations 200", {"k": 20}),
    "hybrid_500_50": ("random --taxa 500 --reticulations 50", {"k": 50}),
    "hybrid_500_100_budget": ("random --taxa 500 --reticulations 100", {"budget": 2500}),
    "hybrid_1000_500": ("random --taxa 1000 --reticulations 500", {"k": 100}),
    "hybrid_2000_200": ("random --taxa 2000 --reticulations 200", {"k": 200}),
    "hybrid_5000_500": ("random --taxa 5000 --reticulations 500", {"k": 100}),
    "hybrid_5000_1000": ("random --taxa 5000 --reticulations 1000", {"k": 100}),
    "gadget_4": ("gadget --taxa 4 -k 2", {}),
    "gadget_10": ("gadget --taxa 10 -k 3", {}),
    "gadget_25": ("gadget --taxa 25 -k 6 --binary", {}),
    "gadget_100": ("gadget --taxa 100 -k 25 --binary", {}),
    "gadget_400": ("gadget --taxa 400 -k 100", {}),
    "gadget_1000": ("gadget --taxa 1000 -k 250 --binary", {}),
    "planted_8": ("planted --taxa 8", {}),
    "planted_12_close": ("planted --taxa 12 --bits 24", {}),
    "planted_16": ("planted --taxa 16", {}),
    "planted_24": ("planted --taxa 24", {}),
    "planted_32": ("planted --taxa 32", {}),
    "planted_48": ("planted --taxa 48", {}),
}


def generate(name: str) -> tuple[dict, dict]:
    """Write an instance's files. Returns the start of its entry, and the generator's report."""
    arguments, limits = RECIPES[name]
    file = f"{name}.enewick"
    if "budget" in limits:
        limits = {**limits, "costs": f"{name}.costs.csv"}
        arguments += f" --costs {limits['costs']}"
    command = f"apd-opt generate {arguments} --seed 1 -o {file}"
    with contextlib.chdir(FOLDER), contextlib.redirect_stdout(io.StringIO()) as output:
        if code := run_command([*shlex.split(command)[1:], "--json"]):
            raise SystemExit(code)
    report = json.loads(output.getvalue())
    sizes = {key: report[key] for key in ("taxa", "reticulations")}
    entry = {"name": name, "file": file, "command": command, **sizes}
    return entry | (limits or {"k": report["k"]}), report


def settle(entry: dict, report: dict, time_limit: float) -> dict:
    """What can be learnt about an instance's optimum in two runs of `time_limit` seconds."""
    costs = read_costs(FOLDER / entry["costs"]) if "costs" in entry else None
    network = apd_opt.read(FOLDER / entry["file"])
    problem = apd_opt.Problem(network, entry.get("k"), budget=entry.get("budget"), costs=costs)
    result = apd_opt.solve(problem, time_limit=time_limit)
    solved = result.status == "optimal"
    difficulty = "open" if not solved else "easy" if result.seconds < EASY_SECONDS else "medium"

    taxa = result.taxa
    if "planted_value" in report:
        taxa = report["planted_taxa"]
        facts = {"known": "construction", "optimum": report["planted_value"]}
    elif solved and (proof := prove(problem, time_limit)):
        taxa = proof.taxa
        facts = {"known": "exact proof", "optimum": proof.to_dict()["exact"]}
    elif result.status == "estimated":
        raise SystemExit(f"{entry['name']} is too dense to evaluate exactly; change its recipe")
    else:
        facts = {"known": "floating-point proof" if solved else "bound", "bound": result.bound}
    value = apd_opt.evaluate(network, taxa) if "optimum" in facts else result.value
    return {"difficulty": difficulty, "value": value, **facts, "solution": ",".join(taxa)}


def prove(problem: "apd_opt.Problem", time_limit: float) -> "apd_opt.Result | None":
    """An optimum proved in rationals, if that takes no longer than `time_limit`."""
    try:
        result = apd_opt.solve(problem, gap=0, exact=True, time_limit=time_limit)
    except apd_opt.LimitError:
        return None
    return result if result.status == "optimal" and not result.gap else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help="(default: all)")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS")
    args = parser.parse_args()
    if unknown := set(args.names) - set(RECIPES):
        parser.error(f"no recipe for {', '.join(sorted(unknown))}")

    previous = json.loads(MANIFEST.read_text())["instances"] if MANIFEST.exists() else []
    entries = {entry["name"]: entry for entry in previous}
    for name in args.names or RECIPES:
        entry, report = generate(name)
        entry |= {"time_limit": args.time_limit, **settle(entry, report, args.time_limit)}
        print(f"{name}: {entry['difficulty']}, {entry['known']}", flush=True)
        entries[name] = entry
        # After each instance, so that an interrupted run leaves files and manifest in step.
        instances = [entries[each] for each in RECIPES if each in entries]
        manifest = {"format": FORMAT, "version": VERSION, "instances": instances}
        write_text(MANIFEST, json.dumps(manifest, indent=2) + "\n")


if __name__ == "__main__":
    main()

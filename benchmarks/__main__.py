"""Measure apd-opt and write the page of figures. Run it on a machine that is otherwise idle."""

import argparse
import os
import platform
import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import methods
import peers
import scaling
import targets

from apd_opt._files import write_text

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"
PACKAGES = ("apd-opt", "highspy", "numpy", "pulp", "ortools", "phypanda")


def introduction() -> str:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    processor, versions = model[1] if model else platform.processor(), []
    for package in PACKAGES:
        try:
            versions.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            continue
    return f"""# Benchmarks

`python run.py benchmark [FOLDER ...]` writes this page. A further folder holds a `manifest.json`,
an `optima.tsv` or network files. `--only SECTION` measures one section again and keeps the others.

- Machine: {processor}, {os.cpu_count()} cores, {platform.system()}.
- Versions: Python {platform.python_version()}, {", ".join(versions)}.
- Times are wall-clock, and leave out imports and reading unless they say "whole command". Against a
  target, a time under a second is the median of three runs. Only `cpsat` uses more than one core.
- Every bound is checked against the best value known for its instance."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python run.py benchmark", description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER", help="further instances")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S", help="for each method")
    parser.add_argument("-o", "--output", type=Path, default=PAGE, metavar="FILE")
    sections = {
        "targets": lambda: targets.section(folders),
        "phypanda": lambda: peers.section(folders),
        "scaling": scaling.section,
        "solving": lambda: methods.solving_section(folders, args.time_limit, picture),
        "cp-sat": lambda: methods.cpsat_section(args.time_limit),
        "evaluators": lambda: methods.evaluating_section(args.time_limit),
    }
    parser.add_argument("--only", action="append", choices=sections, help="may be repeated")
    args = parser.parse_args()
    folders = [folder.resolve() for folder in args.folders]
    if missing := [folder for folder in folders if not folder.is_dir()]:
        parser.error(f"{missing[0]} is not a folder")
    picture = args.output.parent / "images" / "time_against_size.png"

    old = args.output.read_text() if args.only and args.output.exists() else ""
    texts = {
        name: text.strip()
        for text in re.split(r"^(?=## )", old, flags=re.MULTILINE)[1:]
        for name in sections
        if name in text.partition("\n")[0].lower()
    }
    for name in args.only or sections:
        texts[name] = sections[name]()
        parts = [introduction(), *(texts[each] for each in sections if each in texts)]
        write_text(args.output, "\n\n".join(parts) + "\n")


if __name__ == "__main__":
    main()

"""Run apd-opt from a checkout, on a machine that has only Python. Sets up .venv on first use.

python run.py demo            any apd-opt command, such as: solve NETWORK -k 10
python run.py test            lint, type check and tests, on PuLP 3 and PuLP 4
python run.py benchmark       measure everything and rewrite docs/benchmarks.md
"""

import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
# Few of the installed modules are ever imported, so compiling them all would double the set-up.
INSTALL = ["install", "--quiet", "--no-compile", "--editable"]
PULP_TESTS = ["tests/backends", "tests/models", "tests/solvers/test_methods.py"]


def environment(folder: str, requirements: list[str], base: str = sys.executable) -> str:
    """The Python of a virtual environment that has the checkout and `requirements` installed."""
    home = ROOT / folder
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = home / f"installed {' '.join(requirements).replace('<', ' below ')}"
    wanted = (ROOT / "pyproject.toml").read_bytes()
    if not stamp.exists() or stamp.read_bytes() != wanted:
        print(f"Installing into {home}; this takes a minute, once.", file=sys.stderr)
        steps = [] if python.exists() else [[base, "-m", "venv", home]]
        for step in [*steps, [python, "-m", "pip", *INSTALL, *requirements]]:
            subprocess.run(step, cwd=ROOT, stdout=sys.stderr, check=True)
        stamp.write_bytes(wanted)
    return str(python)


def other_pulp() -> str | None:
    """An environment with the PuLP that this Python does not get: 4 needs Python 3.12."""
    if sys.version_info >= (3, 12):
        return environment(".venv-pulp3", [".", "pytest", "hypothesis", "pulp<4"])
    candidates = [shutil.which(f"python3.{minor}") for minor in range(12, 20)]
    candidates += map(str, sorted(Path.home().glob(".pyenv/versions/3.1[2-9]*/bin/python")))
    for python in filter(None, candidates):
        if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return environment(".venv-pulp4", [".", "pytest", "hypothesis"], python)
    print("No Python 3.12 or later was found, so PuLP 4 goes untested.", file=sys.stderr)
    return None


def test(options: list[str]) -> int:
    with ThreadPoolExecutor() as pool:
        second = pool.submit(other_pulp)
        python = environment(".venv", [".[test]"])
    steps = [
        [python, "-m", *step.split()] for step in ("ruff check", "ruff format --check", "mypy")
    ]
    if other := second.result():
        only_pulp = "not test_methods or compact"
        steps.append([other, "-m", "pytest", "-q", *PULP_TESTS, "-k", only_pulp])
    steps.append([python, "-m", "pytest", "-q", "-n", "auto", *options])
    return max(subprocess.run(step, cwd=ROOT).returncode != 0 for step in steps)


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("apd-opt needs Python 3.11 or later")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if words[:1] == ["test"]:
        return test(words[1:])
    if words[:1] == ["benchmark"]:
        command = [environment(".venv", [".[benchmark]"]), ROOT / "benchmarks", *words[1:]]
    else:
        command = [environment(".venv", ["."]), "-m", "apd_opt", *words]
    with subprocess.Popen(command) as process:
        # Ctrl-C is for the command, which answers it with its best set so far.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return process.wait()


if __name__ == "__main__":
    try:
        sys.exit(int(main(sys.argv[1:])))
    except subprocess.CalledProcessError as error:
        sys.exit(f"set-up failed at: {' '.join(map(str, error.cmd))}")

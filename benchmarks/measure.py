"""Clocks and scales: how long a call or a command takes, and how much memory."""

import gc
import json
import multiprocessing
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def timed(work: Callable[[], Any], repeat_under: float = 1.0) -> tuple[float, Any]:
    """Wall-clock seconds and the result; for quick work, the median of three runs."""
    runs = []
    while len(runs) < 3:
        gc.collect()
        start = time.perf_counter()
        result = work()
        runs.append(time.perf_counter() - start)
        if runs[0] >= repeat_under:
            break
    return sorted(runs)[len(runs) // 2], result


def command(
    *words: object, folder: Path | None = None, repeat_under: float = 1.0
) -> tuple[float, Any]:
    """The seconds for a whole command, start-up included, and its JSON."""
    line = [sys.executable, "-m", "apd_opt", *map(str, words), "--json"]
    seconds, process = timed(
        lambda: subprocess.run(line, capture_output=True, check=True, cwd=folder), repeat_under
    )
    return seconds, json.loads(process.stdout)


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """A function's result, and the peak megabytes of a new process that ran only that."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result = function(*arguments)
    # Linux only. The portable ru_maxrss starts from the parent's peak.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    peaks = [int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")]
    return result, peaks[0] if peaks else float("nan")

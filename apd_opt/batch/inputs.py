"""From a folder, a file or a manifest to tasks. Only this process reads files."""

import glob
import hashlib
import re
from collections.abc import Container, Iterator
from functools import partial
from pathlib import Path

from apd_opt.batch.manifest import Instance, read_manifest
from apd_opt.batch.results import holds_results, one_line
from apd_opt.batch.task import Key, Options, Task
from apd_opt.errors import InputError
from apd_opt.formats.reader import build_entry, find_entries
from apd_opt.formats.side_tables import read_costs
from apd_opt.formats.source import opened
from apd_opt.models.problem import Problem

_MANIFEST = "manifest.json"
# Hidden files, notes, scripts, tables of costs, and all that TreeMix writes beside its edges.
_NOT_A_NETWORK = re.compile(
    r"^\.|^readme|\.(md|json|py|costs\.csv|llik|(vertices|treeout|cov|covse|modelcov)(\.gz)?)$",
    re.IGNORECASE,
)


def find_instances(path: Path, k: str | None, output: Path) -> list[Instance]:
    """The instances at `path`, each under a name that fits on one line. A given `k` rules all."""
    try:
        instances = _listed(path, output)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if k is not None:
        instances = [Instance(each.name, each.file, k) for each in instances]
    for each in instances:
        if each.k is None and each.budget is None:
            raise InputError(f"say how many taxa to choose in {each.name}: give -k N or -k N%")
    return [each._replace(name=one_line(each.name)) for each in instances]


def _listed(path: Path, output: Path) -> list[Instance]:
    if (path / _MANIFEST).is_file():
        return read_manifest(path / _MANIFEST)
    if path.is_dir():
        return [Instance(file.name, file) for file in _network_files(path, output)]
    if not path.is_file():
        raise InputError(f"{path} is not a file or a folder; a batch must be able to read it again")
    return read_manifest(path) if path.suffix.lower() == ".json" else [Instance(path.name, path)]


def _network_files(folder: Path, output: Path) -> list[Path]:
    files = [
        file
        for file in sorted(folder.iterdir())
        if file.is_file() and not _NOT_A_NETWORK.search(file.name)
        if file.resolve() != output.resolve() and not holds_results(file)
    ]
    if not files:
        raise InputError(f"{folder} holds no network files; folders within it are not searched")
    return files


def fingerprint(instance: Instance) -> str:
    """Changes with an instance's limits, and with the content of any file that it is read from."""
    files = [instance.file, *([instance.costs] if instance.costs else [])]
    stem, is_treemix, _ = instance.file.name.rpartition("edges")
    if is_treemix:
        files += sorted(instance.file.parent.glob(f"{glob.escape(stem)}vertices*"))
    digest = hashlib.sha256(f"{instance.k} {instance.budget}".encode(errors="replace"))
    for file in files:
        try:
            with file.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
        except (OSError, ValueError):
            digest.update(b"unreadable")  # Its row will say why.
    return f"sha256:{digest.hexdigest()[:20]}"


def read_tasks(
    instance: Instance, options: Options, done: Container[Key]
) -> Iterator[Task | tuple[Key, Exception]]:
    """A task for each network that is not done, read when it is wanted; or why there is none."""
    key = partial(Key, instance.name)
    try:
        with opened(instance.file) as source:
            entries = dict(enumerate(find_entries(source, options.format), 1))
        if options.network is not None and options.network not in entries:
            raise InputError(f"there is no network {options.network} in {instance.file}")
        costs = None if instance.costs is None else read_costs(instance.costs)
    except Exception as error:
        if (first := key(options.network or 1)) not in done:
            yield first, error
        return
    for number, entry in entries.items():
        if key(number) in done or options.network not in (None, number):
            continue
        try:
            network = build_entry(source, entry, options.missing_length, options.clip_negative)
            problem = Problem(network, instance.k, budget=instance.budget, costs=costs)
        except Exception as error:
            yield key(number), error
        else:
            yield Task(key(number), problem, options)

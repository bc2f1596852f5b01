"""The manifest of an instance library: a JSON list of networks, each with its own limits."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from apd_opt.errors import InputError
from apd_opt.formats.source import opened

FORMAT = "apd-opt manifest"
VERSION = 1

_TEXT, _AMOUNT = (str,), (str, int)
_KINDS = {"name": _TEXT, "file": _TEXT, "costs": _TEXT, "k": _AMOUNT, "budget": _AMOUNT}


class Instance(NamedTuple):
    """A file of one or more networks, and how much may be chosen in each."""

    name: str
    file: Path
    k: int | str | None = None
    budget: int | str | None = None
    costs: Path | None = None


def read_manifest(path: Path) -> list[Instance]:
    """The instances of a manifest, whose paths are relative to its folder."""
    with opened(path) as source:
        try:
            # Decimals stay text, so that a budget is exact.
            data = json.loads(source.text, parse_float=str)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(f'not a manifest, which starts with "format": "{FORMAT}"')
        if data.get("version") != VERSION:
            raise InputError(
                f"a manifest of version {data.get('version')}, but this apd-opt reads {VERSION}"
            )
        if not isinstance(entries := data.get("instances"), list) or not entries:
            raise InputError('the manifest lists nothing under "instances"')
        instances: dict[str, Instance] = {}
        for number, entry in enumerate(entries, 1):
            instance = _instance(entry, number, path.parent)
            if instances.setdefault(instance.name, instance) is not instance:
                raise InputError(f"two instances are named {instance.name!r}; rename one")
        return list(instances.values())


def _instance(entry: Any, number: int, folder: Path) -> Instance:
    if not isinstance(entry, dict) or not (entry.get("name") and entry.get("file")):
        raise InputError(f'instance {number} needs a "name" and a "file"')
    for key, kinds in _KINDS.items():
        if key in entry and type(entry[key]) not in kinds:
            kind = "text" if kinds is _TEXT else "a number or a percentage"
            raise InputError(f'the "{key}" of instance {number} must be {kind}')
    costs = folder / entry["costs"] if "costs" in entry else None
    return Instance(
        entry["name"], folder / entry["file"], entry.get("k"), entry.get("budget"), costs
    )

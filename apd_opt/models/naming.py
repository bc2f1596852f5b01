"""Names for columns and rows that every solver's reader accepts."""

import re
import unicodedata

from apd_opt.models.problem import Problem
from apd_opt.models.rows import Key, Model

# Some readers stop at 100 characters.
_LONGEST = 60


def name_of(key: Key) -> str:
    """``t_12``, ``limit_0``."""
    return f"{key[0]}_{key[1]}"


def column_names(model: Model, problem: Problem) -> list[str]:
    """``x_`` or ``site_`` and the ASCII part of its name for each decision, and else its key.

    Names that would clash, in either case, get two underscores and their column's number.
    """
    names, taken = [], set()
    for column, key in enumerate(model.keys):
        if column >= problem.size:
            names.append(name_of(key))
            continue
        name = f"{'site' if key[0] == 'site' else 'x'}_{_stem(problem.name(column))}"
        names.append(f"{name}__{column}" if name.lower() in taken else name)
        taken.add(name.lower())
    return names


def _stem(text: str) -> str:
    """Letters and digits, with single underscores between them."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = re.findall("[A-Za-z0-9]+", "".join(letters))
    return "_".join(words)[:_LONGEST].rstrip("_") or "unnamed"

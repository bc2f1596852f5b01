"""Average-tree phylogenetic diversity (APD) on networks: compute it, and maximise it.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from apd_opt._version import __version__
from apd_opt.errors import ApdError, InputError, LimitError

if TYPE_CHECKING:
    from apd_opt.network.network import Network

# Imported on first use, so that a command loads only what it runs.
_HOMES = {
    "Network": "network.network",
    "read": "formats.reader",
    "read_all": "formats.reader",
    "parse": "formats.reader",
    "write": "formats.writer",
    "TreeExtension": "network.extension",
    "tree_extension": "network.widths",
    "info": "network.summary",
    "evaluate": "evaluators.evaluate",
    "gains": "evaluators.gains",
    "Problem": "models.problem",
    "Group": "models.problem",
    "Result": "solvers.result",
    "solve": "planning.solve",
    "curve": "planning.curve",
    "rank": "planning.rank",
    "export": "planning.export",
    "PulpModel": "planning.pulp_model",
    "verify": "certificates.checker",
    "plot": "reports.plot",
    "report": "reports.page",
}

__all__ = ["ApdError", "InputError", "LimitError", "Network", "__version__"]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'apd_opt' has no attribute {name!r}")
    return getattr(import_module(f"apd_opt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

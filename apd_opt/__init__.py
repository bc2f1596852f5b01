"""Average-tree phylogenetic diversity (APD) on networks: compute it, and maximise it.

The public interface is the names in `__all__`, here and in `apd_opt.generators`. Every other
submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from apd_opt._version import __version__
from apd_opt.errors import ApdError, InputError, LimitError

if TYPE_CHECKING:
    from apd_opt.certificates.checker import verify
    from apd_opt.evaluators.evaluate import evaluate
    from apd_opt.evaluators.gains import gains
    from apd_opt.formats.reader import parse, read, read_all
    from apd_opt.formats.writer import write
    from apd_opt.models.problem import Group, Problem
    from apd_opt.network.extension import TreeExtension
    from apd_opt.network.network import Network
    from apd_opt.network.summary import info
    from apd_opt.network.widths import tree_extension
    from apd_opt.planning.curve import curve
    from apd_opt.planning.export import export
    from apd_opt.planning.pulp_model import PulpModel
    from apd_opt.planning.rank import rank
    from apd_opt.planning.solve import solve
    from apd_opt.reports.page import report
    from apd_opt.reports.plot import plot
    from apd_opt.solvers.result import Result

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

__all__ = [
    "ApdError",
    "Group",
    "InputError",
    "LimitError",
    "Network",
    "Problem",
    "PulpModel",
    "Result",
    "TreeExtension",
    "__version__",
    "curve",
    "evaluate",
    "export",
    "gains",
    "info",
    "parse",
    "plot",
    "rank",
    "read",
    "read_all",
    "report",
    "solve",
    "tree_extension",
    "verify",
    "write",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'apd_opt' has no attribute {name!r}")
    return getattr(import_module(f"apd_opt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

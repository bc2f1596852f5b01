"""An answer in plain words: what was asked, what was chosen, and what is proved."""

from apd_opt._text import count, listing
from apd_opt.models import amounts
from apd_opt.models.problem import Problem
from apd_opt.reports.markup import show
from apd_opt.reports.wording import apd_name
from apd_opt.solvers.result import Result


def headline(result: Result, total: float) -> str:
    """`total` is the APD of all taxa."""
    if result.status == "infeasible":
        return "No choice meets every demand"
    chosen = count(len(result.taxa), "taxon", "taxa")
    if result.sites is not None:
        chosen += f" at {count(len(result.sites), 'site')}"
    if not total:
        return chosen
    keep = "keeps" if len(result.taxa) == 1 else "keep"
    about = "about " * (result.status == "estimated")
    return f"{chosen} {keep} {about}{result.value / total:.1%} of the phylogenetic diversity"


def proof(result: Result) -> tuple[str, str]:
    """The status in a few words, and what it means."""
    if result.conflict is not None:
        demands = listing(result.conflict, len(result.conflict))
        return "Infeasible.", f"No choice satisfies {demands}."
    rivals = "allowed choice" if result.cost_bound is None else "allowed choice at this cost"
    ceiling = f"No {rivals} has an APD above {result.bound:.10g}"
    if result.confidence_interval is not None:
        low, high = map(show, result.confidence_interval)
        label = "Estimated, and not proved best."
        text = f"The APD comes from sampled switchings: its 95% interval is {low} to {high}. "
        text += f"{ceiling}."
    elif result.status == "optimal" and result.gap <= 1e-9:
        label, text = "Proved optimal.", f"{ceiling}."
    else:
        label = "Not proved optimal."
        if result.status == "optimal":
            label = "Proved to be within the gap that was asked for."
        text = f"{ceiling}, so this one is within {100 * result.gap:.3g}% of the best."
    if result.cost_bound is not None:
        text += f" No choice that costs less than {result.cost_bound:.15g} reaches the target."
    return label, text


def facts(problem: Problem, result: Result, total: float) -> dict[str, str]:
    network = problem.networks[0]
    size = count(len(network.taxa), "taxon", "taxa")
    if len(problem.networks) == 1:
        size += f" and {count(len(network.reticulations), 'reticulation')}"
    demands = [demand.text for demand in problem.demands]
    if problem.target is not None:
        demands.append(f"{amounts.show(100 * problem.target)}% of the APD at the least cost")
    lines = {"Network": size, "Demands": "; ".join(demands)}
    if result.status == "infeasible":
        return lines
    if result.sites is not None:
        lines["Sites chosen"] = ", ".join(result.sites) or "none"
    lines["Taxa protected"] = ", ".join(result.taxa) or "none"
    lines["Diversity kept"] = f"{apd_name(problem)} {result.value:.10g}, of {show(total)} in all"
    if result.cost is not None:
        lines["Cost"] = f"{result.cost:.15g}"
    return lines | {"Method": result.method}

"""The checker: exact arithmetic on rows rebuilt from the network, with no solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from apd_opt._files import PathLike
from apd_opt.certificates.fields import MAX_BYTES, array, load, shown
from apd_opt.certificates.grid import Grid
from apd_opt.certificates.inequalities import Inequalities
from apd_opt.certificates.proof import Claim, Proof, Question, Rejected
from apd_opt.certificates.reading import opened, read_claim
from apd_opt.certificates.statement import statement
from apd_opt.certificates.system import FREE, Box, System, demand_rows
from apd_opt.errors import LimitError
from apd_opt.evaluators.circuit import Circuit
from apd_opt.models.options import checked_networks
from apd_opt.network.network import Network
from apd_opt.network.nodeform import NodeForm
from apd_opt.network.numbers import exact, to_sympy

Certificate = PathLike | dict[str, Any]


@dataclass(frozen=True)
class Verification:
    """The outcome of `verify`; true if the certificate is valid.

    Attributes
    ----------
    value
        The APD of the certificate's set, as a `sympy.Rational`; None if it has no set.
    bound
        No allowed set has a higher APD; under a target, no cheaper one. None if there is no such
        set. The set is optimal if `value` equals `bound`.
    statement
        All that was proved, in words. Like `value` and `bound`, None unless `valid`.
    reason
        Why the certificate was rejected; None if it is `valid`.
    """

    valid: bool
    value: Any = None
    bound: Any = None
    statement: str | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return f"valid\n{self.statement}" if self.valid else f"invalid: {self.reason}"


def verify(network: Network | Sequence[Network], certificate: Certificate) -> Verification:
    """Check a certificate that `solve` wrote, in exact arithmetic and without a solver.

    The certificate carries its own problem, so read the `statement` to see what was proved.

    Parameters
    ----------
    network
        The network; or all the networks, in order, if the problem was to average over them.
    certificate
        The path of the file, or its JSON parsed into a dict.

    Raises
    ------
    InputError
        If the file cannot be read. A forged or damaged one gives a false `Verification` instead.
    LimitError
        If the file is too large, or the network too dense, to check.
    """
    networks = checked_networks(network)
    return check(certificate, lambda several: networks)


def check(certificate: Certificate, fetch: Callable[[bool], Sequence[Network]]) -> Verification:
    """As `verify`; `fetch` gives the networks, once told whether the certificate has several."""
    try:
        top = opened(load(certificate))
        networks = checked_networks(fetch(len(array(top["networks"], "networks")) > 1))
        claim = read_claim(top, networks)
        goal = _check_claim(claim, networks)
    except Rejected as rejection:
        return Verification(False, reason=str(rejection))
    value, bound = (None if x is None else to_sympy(x) for x in (claim.value, claim.proof.bound))
    return Verification(True, value, bound, statement(claim, len(networks), goal))


def _check_claim(claim: Claim, networks: Sequence[Network]) -> Fraction | None:
    """Raise `Rejected` unless all of a claim holds. Returns the APD that its target asks for."""
    question, ones, form = claim.question, claim.ones, NodeForm(networks, exact)
    taxa = range(len(question.taxa))
    try:
        circuit = Circuit(form)
        goal = None if question.target is None else question.target * circuit.value(taxa)
        if ones is not None:
            _check_demands(question, set(ones))
            if circuit.value(ones.intersection(taxa)) != claim.value:
                raise Rejected("the stated value is not the APD of the set")
            if goal is not None:
                if claim.value < goal:
                    raise Rejected("the set does not reach the target")
                question = question.cheaper_than(ones)
        system = System(question, form, claim.labels)
        _add_cuts(system, claim.proof, Inequalities(form))
    except LimitError as error:
        raise LimitError("the network is too dense to check in exact arithmetic") from error
    _check_steps(system, claim.proof, Grid(networks, form), form.total(form.weight))
    return goal


def _check_demands(question: Question, ones: set[int]) -> None:
    for name, row in demand_rows(question).items():
        if not row.holds(ones):
            raise Rejected(f"the set is not allowed: it breaks the row {name!r}")


def _add_cuts(system: System, proof: Proof, inequalities: Inequalities) -> None:
    for name, recipe in proof.cuts.items():
        try:
            system.add_cut(name, recipe.node, *inequalities.derive(recipe))
        except Rejected as rejection:
            raise Rejected(f"cut {shown(name)} is not valid: {rejection}") from None


def _check_steps(system: System, proof: Proof, grid: Grid, most: Fraction) -> None:
    """Every set lies in a box that is still pending, or in one that is within the bound.

    `most` is the sum of all weights, which bounds APD before any step.
    """

    def within(bound: Fraction) -> bool:
        # No APD is negative, so a negative bound shows that a box holds no allowed set.
        return bound < 0 if proof.bound is None else grid.floor(bound) <= proof.bound

    claimed = "that no set is allowed" if proof.bound is None else "the stated bound"
    # Each box comes with whether a step has already bounded a box around it.
    pending = [(system.root, within(most))]
    for number, (multipliers, fix, branch) in enumerate(proof.steps, 1):
        if not pending:
            raise Rejected(f"step {number} comes after the end of the proof")
        if unknown := [name for name in multipliers if name not in system.rows]:
            raise Rejected(f"step {number} uses the unknown row {shown(unknown[0])}")
        if len(pending) * len(system.names) > MAX_BYTES:
            raise LimitError("the proof's tree is too deep to check within 1 GiB of memory")
        box, covered = pending.pop()
        bound = system.bound(multipliers, box)
        covered = covered or within(bound.value)

        columns = [_free_column(system, box, name, number) for name in fix]
        for column in columns:
            if not (covered or within(bound.flipped(column))):
                name = system.names[column]
                raise Rejected(f"step {number} fixes {name} without proving {claimed} for the rest")
        box = system.narrowed(box, {column: int(bound.gains[column] > 0) for column in columns})

        if branch is not None:
            column = _free_column(system, box, branch, number)
            pending += [(system.narrowed(box, {column: value}), covered) for value in (1, 0)]
        elif fix:
            pending.append((box, covered))
        elif not covered:
            raise Rejected(f"the multipliers of step {number} do not prove {claimed}")
    if pending:
        raise Rejected("a branch is missing: the steps end before every set is covered")


def _free_column(system: System, box: Box, name: str, step: int) -> int:
    if name not in system.whole:
        raise Rejected(f"step {step} names {shown(name)}, which is not a 0/1 variable")
    if box[system.whole[name]] != FREE:
        raise Rejected(f"step {step} names {name}, which is already fixed")
    return system.whole[name]

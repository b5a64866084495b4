"""Whether a result, or a bare tour, holds for an instance."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError
from tsppdl.checking.rows import FAMILIES, Rejected
from tsppdl.checking.safe_bound import safe_bound
from tsppdl.checking.tree.proof_tree import tree_bound
from tsppdl.problem.instance import Instance, Node, require_instance
from tsppdl.problem.node_lists import tour_vertices
from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.result import CERTIFIED_GAP, Result, as_log

RELATIVE_TOLERANCE = 1e-9  # a cutting plane's logged bound is a floating-point objective value
_MAY_BE_EMPTY = ("time_limit", "not_found", "infeasible")


@dataclass(frozen=True)
class Check:
    """What `check` found. Every figure is the checker's own.

    Attributes:
        fault: Why the result does not hold; None if it does.
        tour_length: The length of its tour, which is feasible; None if it has none.
        certified_bound: What its certificate proves of every tour; None if it has none.
        trusted_classes: The user's own cut classes that this bound rests on.
        optimal: Whether the certificate proves the tour optimal, with nothing taken on trust.
        infeasible: Whether the certificate proves that there is no tour.
        notices: What else the reader of the result should know.
    """

    fault: str | None = None
    tour_length: float | None = None
    certified_bound: float | None = None
    trusted_classes: tuple[str, ...] = ()
    optimal: bool = False
    infeasible: bool = False
    notices: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        """Whether there is no fault. A bound with no certificate holds, but is not certified."""
        return self.fault is None


def check(
    instance: Instance,
    result: Result | Mapping[str, Any] | Iterable[Node],
    *,
    trust: Collection[str] = (),
) -> Check:
    """Verify a tour, and a bound's certificate in exact arithmetic, with none of a solver's code.

    Args:
        instance: The problem.
        result: A `Result`, a loaded JSON log, or a tour as a list of nodes.
        trust: The user's own cut classes, whose rows are then taken as valid.

    Returns:
        The verdict. A result that is wrong or malformed gives a `fault`, and raises nothing.

    Raises:
        InputError: An argument is of the wrong kind.
    """
    require_instance(instance)
    log = as_log(result)
    try:
        verdict = _verified(instance, log, [trust] if isinstance(trust, str) else trust)
    except (Rejected, InputError) as fault:
        verdict = Check(str(fault))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        verdict = Check(f"the result is malformed ({type(error).__name__}: {str(error)[:200]})")
    except MemoryError:
        verdict = Check("checking it takes more memory than is free")
    return replace(verdict, notices=(*instance.notices, *verdict.notices))


def exceeds(lower: float | Fraction, upper: float | Fraction, instance: Instance) -> bool:
    """Whether `lower` lies above `upper` by more than rounding explains."""
    first_leg = np.abs(instance.cost[0, 1 : instance.n + 1]).min()  # a scale for a bound of zero
    scale = max(abs(float(upper)), first_leg if first_leg < math.inf else 0, 1e-3)
    return not lower - upper <= RELATIVE_TOLERANCE * scale


def _verified(instance: Instance, log: Mapping[str, Any], trust: Collection[str]) -> Check:
    if "instance" not in log or log["instance"]["digest"] == instance.digest:
        return _verified_claims(instance, log, trust)
    unlimited = replace(instance, capacity=None)
    if log["instance"]["digest"] != unlimited.digest:
        raise Rejected(f"it was made for another instance ({shown(log['instance'].get('name'))})")
    # A capacity only takes tours away, so the bound still holds, and the tour if it fits.
    difference = (
        f"it was made with no capacity, and this instance has one of {instance.capacity:.15g}"
    )
    verdict = _verified_claims(unlimited, log, trust)
    try:
        _verified_length(instance, log)
    except Rejected as fault:
        raise Rejected(f"{difference}; it holds with `--capacity none`, but here {fault}") from None
    return replace(verdict, notices=(f"{difference}, under which it holds too",))


def _verified_claims(instance: Instance, log: Mapping[str, Any], trust: Collection[str]) -> Check:
    lower, status = log.get("lower_bound"), log.get("status")
    length = _verified_length(instance, log)
    if lower is None and length is None and status not in _MAY_BE_EMPTY:
        raise Rejected("it holds neither a tour nor a bound")
    if lower is not None and length is not None and exceeds(lower, length, instance):
        raise Rejected(f"its lower bound {lower} is above its tour's length {length}")
    if status in ("optimal", "integral") and (
        lower is None or length is None or length - lower > 1e-6 * max(abs(length), 1e-3)
    ):
        raise Rejected(f"its status is {status}, but its bound does not meet a tour")
    if status == "infeasible" and length is not None:
        raise Rejected("its status is infeasible, but it holds a tour")
    if (certificate := log.get("certificate")) is None:
        if log.get("certified") or (lower is not None and log.get("kind") != "solve"):
            raise Rejected("its lower bound has no certificate")
        return Check(tour_length=length)
    if "tree" in certificate:
        return _verified_tree(instance, log, length)
    proven = safe_bound(instance, certificate, trust)
    if status == "infeasible" or (lower is not None and exceeds(lower, proven, instance)):
        raise Rejected(f"it claims the bound {lower}, but its certificate proves {float(proven)}")
    own = tuple(sorted({row["class"] for row in certificate["rows"]} - FAMILIES.keys()))
    optimal = not own and _closes(instance, proven, length)
    if log.get("certified") and not optimal:
        raise Rejected(f"it claims a certified optimum, but its certificate proves {float(proven)}")
    return Check(None, length, _rounded_down(proven), own, optimal)


def _verified_tree(instance: Instance, log: Mapping[str, Any], length: float | None) -> Check:
    if (proven := tree_bound(instance, log["certificate"])) is None:
        return Check(tour_length=length, infeasible=True)
    lower, status = log.get("lower_bound"), log.get("status")
    verdict = Check(None, length, _rounded_down(proven), (), _closes(instance, proven, length))
    if status in ("optimal", "infeasible") and log.get("certified") is False:
        return verdict  # it says itself that its certificate stops short of its claim
    claim = None
    if log.get("certified") or status in ("optimal", "infeasible"):
        claim = None if verdict.optimal else f"to be {status}"
    elif lower is not None and not lower <= proven and not verdict.optimal:
        claim = f"the bound {lower}"
    if claim:
        raise Rejected(f"it claims {claim}, but its certificate proves only {float(proven)}")
    return verdict


def _closes(instance: Instance, bound: Fraction, length: float | None) -> bool:
    if length is None:
        return False
    if instance.has_integer_costs:
        return math.ceil(bound) >= length
    return Fraction(length) - bound <= CERTIFIED_GAP * abs(Fraction(length))


def _verified_length(instance: Instance, log: Mapping[str, Any]) -> float | None:
    upper = log.get("upper_bound")
    if log.get("tour") is None:
        if upper is not None:
            raise Rejected("its upper bound has no tour")
        return None
    tour = tour_vertices(instance, log["tour"], log.get("vertices"))
    if fault := tour_fault(instance, tour):
        backwards = tour_fault(instance, (0, *tour[-2:0:-1], 2 * instance.n + 1)) is None
        hint = "; driven the other way round it is feasible" if backwards else ""
        raise Rejected(f"the tour is infeasible: {fault}{hint}")
    length = tour_length(instance, tour)
    if upper is not None and not math.isclose(upper, length, rel_tol=1e-12):
        raise Rejected(f"it claims a tour of length {upper}, but the tour's length is {length}")
    return length


def _rounded_down(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)

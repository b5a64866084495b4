"""Whether a stored result holds for an instance."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tsppdl.checking.rows import FAMILIES, Rejected
from tsppdl.checking.safe_bound import safe_bound
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.result import Result

RELATIVE_TOLERANCE = 1e-9  # a logged bound is a solver's floating-point objective value


@dataclass(frozen=True)
class Check:
    """`fault` says why the result does not hold. The figures are the checker's own."""

    fault: str | None = None
    tour_length: float | None = None
    certified_bound: float | None = None
    trusted_classes: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        return self.fault is None


def check(
    instance: Instance, result: Result | Mapping[str, Any], *, trust: Collection[str] = ()
) -> Check:
    """Verify the tour and a cutting plane's bound. A bound from `solve` has no certificate.

    `trust` names the user's own cut classes, whose rows are then taken as valid.
    """
    log = result.to_dict() if isinstance(result, Result) else result
    try:
        return _verified(instance, log, trust)
    except Rejected as fault:
        return Check(str(fault))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        return Check(f"the result is malformed ({type(error).__name__}: {error})")


def exceeds(lower: float | Fraction, upper: float | Fraction, instance: Instance) -> bool:
    """Whether `lower` lies above `upper` by more than rounding explains."""
    first_leg = abs(instance.cost[0, 1 : instance.n + 1]).min()  # a scale for a bound of zero
    return not lower - upper <= RELATIVE_TOLERANCE * max(abs(upper), first_leg, 1e-3)


def tour_vertices(instance: Instance, nodes: Sequence[int]) -> list[int]:
    """A tour in the file's node numbers, as vertices."""
    vertex_of = {node: vertex for vertex, node in enumerate(instance.nodes)}
    if strangers := [node for node in nodes if node not in vertex_of]:
        raise Rejected(f"the tour has node {strangers[0]!r}, which the instance has not")
    vertices = [vertex_of[node] for node in nodes]
    if nodes and nodes[0] == instance.nodes[0]:
        vertices[0] = 0
    return vertices


def _verified(instance: Instance, log: Mapping[str, Any], trust: Collection[str]) -> Check:
    if "instance" in log and log["instance"]["digest"] != instance.digest:
        raise Rejected(f"it was made for another instance ({log['instance'].get('name')})")
    lower, status = log.get("lower_bound"), log.get("status")
    length = _verified_length(instance, log)
    if lower is None and length is None and status != "time_limit":
        raise Rejected("it holds neither a tour nor a bound")
    if lower is not None and length is not None and exceeds(lower, length, instance):
        raise Rejected(f"its lower bound {lower} is above its tour's length {length}")
    if status in ("optimal", "integral") and (
        lower is None or length is None or length - lower > 1e-6 * max(abs(length), 1e-3)
    ):
        raise Rejected(f"its status is {status}, but its bound does not meet a tour")
    if lower is None or (log.get("kind") == "solve" and "certificate" not in log):
        return Check(tour_length=length)
    if "certificate" not in log:
        raise Rejected("its lower bound has no certificate")
    proven = safe_bound(instance, log["certificate"], trust)
    if exceeds(lower, proven, instance):
        raise Rejected(f"it claims the bound {lower}, but its certificate proves {float(proven)}")
    own = {row["class"] for row in log["certificate"]["rows"]} - FAMILIES.keys()
    return Check(None, length, _rounded_down(proven), tuple(sorted(own)))


def _verified_length(instance: Instance, log: Mapping[str, Any]) -> float | None:
    upper = log.get("upper_bound")
    if log.get("tour") is None:
        if upper is not None:
            raise Rejected("its upper bound has no tour")
        return None
    tour = tour_vertices(instance, log["tour"])
    if fault := tour_fault(instance, tour):
        raise Rejected(f"the tour is infeasible: {fault}")
    length = tour_length(instance, tour)
    if upper is not None and not math.isclose(upper, length, rel_tol=1e-12):
        raise Rejected(f"it claims a tour of length {upper}, but the tour's length is {length}")
    return length


def _rounded_down(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)

"""This module checks whether a result, or a bare tour, holds for an instance."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError
from tsppdl.base.prose import length_text, listing, lower_bound_text, visible
from tsppdl.checking.log_fields import Rejected
from tsppdl.checking.safe_bound import safe_bound, unproven_classes
from tsppdl.problem.distances import vectorised_great_circle_km
from tsppdl.problem.instance import Instance, Node, require_instance, require_one_stack
from tsppdl.problem.loaded_tour import loaded_tour, reusable_tour
from tsppdl.problem.result import CERTIFIED_GAP, Result, as_log
from tsppdl.problem.route import request_name
from tsppdl.problem.tour import Tour, tour_fault, tour_length

RELATIVE_TOLERANCE = 1e-9  # a cutting plane's logged bound is a floating-point objective value
OWN_FAULT = "this is a fault in tsppdl's checker, so please report it with the files"
TIMES_LEFT_OUT = "time windows are left out"
_MAY_BE_EMPTY = ("time_limit", "not_found", "infeasible")


@dataclass(frozen=True)
class Check:
    """A check holds the verdict of `check`. The checker computes every figure in it itself.

    Attributes:
        fault: Why the result does not hold; None if it does.
        tour_length: The length of its tour, which is feasible; None if it has none.
        certified_bound: The lower bound that its certificate proves; None if it has none.
        trusted_classes: The user's own cut classes whose rows this bound rests on with no proof.
        optimal: Whether the certificate proves the tour optimal, with nothing taken on trust.
            With fractional costs, that means optimal within 10^-8: see `tolerance`.
        infeasible: Whether the certificate proves that there is no tour.
        notices: Further messages for the reader of the result.
        tolerance: The share of its length by which a tour that is `optimal` may be longer than the
            shortest: 1e-8 if costs are fractional, and 0 if they are whole or it is not `optimal`.
        conflict: The names of requests that the certificate proves cannot all be served.
    """

    fault: str | None = None
    tour_length: float | None = None
    certified_bound: float | None = None
    trusted_classes: tuple[str, ...] = ()
    optimal: bool = False
    infeasible: bool = False
    notices: tuple[str, ...] = ()
    tolerance: float = 0.0
    conflict: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        """Whether there is no fault. A bound with no certificate holds, but is not certified."""
        return self.fault is None

    def __bool__(self) -> bool:
        """Return `holds`, so that `assert check(...)` fails for a wrong result."""
        return self.holds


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
        trust: The user's own cut classes, whose rows are then taken as valid if they have no proof.

    Returns:
        The verdict. A result that is wrong or malformed gives a `fault`, and raises nothing.

    Raises:
        InputError: An argument is of the wrong kind.
    """
    require_instance(instance)
    log = as_log(result)
    trusted = [trust] if isinstance(trust, str) else trust
    return _verdict_of(instance, lambda: _verified(instance, log, trusted))


def usable_log(instance: Instance, log: Mapping[str, Any], verb: str) -> Mapping[str, Any]:
    """Return the part of a log that holds for this instance, or else raise an error.

    A tour may be another instance's if it is feasible here. An LP solution must be this one's own.
    """
    if log.get("tour"):
        log = reusable_tour(instance, log)
    if fault := check(instance, log, trust=log.get("cuts") or ()).fault:
        raise InputError(f"cannot {verb} it: {fault}")
    return log


def check_with_leaves(instance: Instance, log: Mapping[str, Any]) -> tuple[Check, list[Fraction]]:
    """Check a log of exactly this instance. Also return the leaves' bounds, if it has a tree."""
    bounds: list[Fraction] = []
    verdict = _verdict_of(instance, lambda: _verified_claims(instance, log, (), bounds.append))
    return verdict, bounds


def _verdict_of(instance: Instance, verify: Callable[[], Check]) -> Check:
    try:
        verdict = verify()
    except (Rejected, InputError) as fault:
        verdict = Check(str(fault))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        verdict = Check(f"the result is malformed ({type(error).__name__}: {str(error)[:200]})")
    except MemoryError:
        verdict = Check("checking it takes more memory than is free")
    return replace(
        verdict,
        fault=verdict.fault and visible(verdict.fault),
        notices=(*instance.notices, *verdict.notices),
        tolerance=float(CERTIFIED_GAP) if verdict.optimal and not instance.cost_unit else 0.0,
    )


def exceeds(lower: float | Fraction, upper: float | Fraction, instance: Instance) -> bool:
    """Return whether `lower` lies above `upper` by more than rounding explains."""
    first_leg = np.abs(instance.cost[0, 1 : instance.n + 1]).min()  # a scale for a bound of zero
    scale = max(abs(float(upper)), first_leg if first_leg < math.inf else 0, 1e-3)
    return not lower - upper <= RELATIVE_TOLERANCE * scale


def is_refuted(
    certified_bound: float | Fraction,
    length: float | Fraction,
    trusted_classes: Collection[str],
    instance: Instance,
) -> bool:
    """Return whether a feasible tour of this length shows a certified bound to be wrong.

    The checker's arithmetic is exact. Only a user's own rows can be off by rounding.
    """
    if trusted_classes:
        return exceeds(certified_bound, length, instance)
    return certified_bound > length


class _FeasibleTour(NamedTuple):
    length: float  # as a log states it: the float nearest to `exact_length`
    exact_length: Fraction
    has_whole_costs: bool  # on every arc that it drives


class _Limit(NamedTuple):
    """A log may have been made without a limit that the instance has.

    Attributes:
        lifted: The instance's fields without the limit.
        released_notice: A pattern for the notice with which a log says that it left the limit out.
    """

    name: str
    flag: str
    lifted: Mapping[str, Any]
    released_notice: str = "(?!)"


def _limits(instance: Instance) -> Iterator[_Limit]:
    if instance.capacity is not None:
        yield _Limit(f"capacity of {instance.capacity:.15g}", "--capacity", {"capacity": None})
    if instance.rule.nests and instance.stack_capacity is not None:
        name = f"second capacity of {instance.stack_capacity:.15g}"
        lifted = {"stack_capacity": None}
        yield _Limit(name, "--stack-capacity", lifted, "only one capacity is kept")
    if instance.has_deadlines:
        yield _Limit(
            "times", "--windows", {"times": None}, f"{TIMES_LEFT_OUT}|not used; --column ROLE=TITLE"
        )


def _verified(instance: Instance, log: Mapping[str, Any], trust: Collection[str]) -> Check:
    if "instance" not in log or log["instance"]["digest"] == instance.digest:
        return _verified_claims(instance, log, trust)
    for limits, unlimited in _with_fewer_limits(instance):
        if log["instance"]["digest"] == unlimited.digest:
            return _under_limits(instance, log, limits, _verified_claims(unlimited, log, trust))
    _require_same_loading_rule(instance, log["instance"])
    return _verified_with_older_distances(instance, log, trust)


def _with_fewer_limits(instance: Instance) -> Iterator[tuple[tuple[_Limit, ...], Instance]]:
    """Yield each non-empty set of the limits, with the instance that lacks them."""
    every = list(_limits(instance))
    for count in range(1, len(every) + 1):
        for limits in combinations(every, count):
            lifted = {key: value for limit in limits for key, value in limit.lifted.items()}
            yield limits, replace(instance, **lifted)


def _under_limits(
    instance: Instance, log: Mapping[str, Any], limits: Collection[_Limit], verdict: Check
) -> Check:
    """Return the verdict on a log that was made without these limits.

    A limit only takes tours away, so the bound still holds, and so does the tour if it keeps them.
    """
    names = listing(limit.name for limit in limits)
    difference = f"it was made without this instance's {names}"
    remark = f"{difference}, under which it holds too"
    try:
        _verified_tour(instance, log)
    except Rejected as fault:
        flags = " ".join(f"{limit.flag} none" for limit in limits)
        remark = f"{difference}; it holds with `{flags}`, but here {fault}"
        told = str(log.get("notices"))
        if not all(re.search(limit.released_notice, told) for limit in limits):
            raise Rejected(remark) from None
        remark += ". Its notices say so too, and it is checked as it was made"
    return replace(verdict, notices=(*verdict.notices, remark))


def _require_same_loading_rule(instance: Instance, stated: Mapping[str, Any]) -> None:
    rule = {"stacks": stated.get("stacks", 1), "stack_capacity": stated.get("stack_capacity")}
    own_rule = str(replace(instance, **rule).rule)
    if own_rule != str(instance.rule):
        raise Rejected(
            f"it was made for another instance, with {own_rule}, and this one has "
            f"{instance.rule}; see --stacks and --stack-capacity"
        )


def _verified_with_older_distances(
    instance: Instance, log: Mapping[str, Any], trust: Collection[str]
) -> Check:
    """Verify a log against `vectorised_great_circle_km` if it was made with that, or reject it."""
    if instance.reading.is_on_globe and instance.coordinates is not None:
        older = replace(instance, cost=vectorised_great_circle_km(instance.coordinates))
        older = older.opened() if instance.is_open else older
        digests = [older.digest, *(each.digest for _, each in _with_fewer_limits(older))]
        if log["instance"]["digest"] in digests and np.allclose(
            older.cost, instance.cost, rtol=1e-14, atol=0
        ):
            verdict = _verified(older, log, trust)
            remark = (
                "it was made by an earlier release, whose great-circle distances differ in their "
                "last digits, and is checked against those"
            )
            return replace(verdict, notices=(*verdict.notices, remark))
    raise Rejected(f"it was made for another instance ({shown(log['instance'].get('name'))})")


def _verified_claims(
    instance: Instance,
    log: Mapping[str, Any],
    trust: Collection[str],
    on_leaf: Callable[[Fraction], None] | None = None,
) -> Check:
    tour = _verified_tour(instance, log)
    _require_consistency(instance, log, tour)
    certificate = log.get("certificate")
    if certificate is None:
        needs_one = log.get("lower_bound") is not None and log.get("kind") != "solve"
        if log.get("certified") or needs_one:
            raise Rejected("its lower bound has no certificate")
        return Check(tour_length=tour.length if tour else None)
    if "twins" in certificate:
        from tsppdl.checking.sweeps.timed import timed_bound

        verdict = _verified_search(instance, log, tour, timed_bound(instance, certificate))
        return _with_conflict(instance, log, verdict)
    if log.get("conflict"):
        raise Rejected("its certificate says nothing of its conflict")
    if "forward" in certificate:
        from tsppdl.checking.sweeps.proof import swept_bound

        return _verified_search(instance, log, tour, swept_bound(instance, certificate))
    require_one_stack(instance, "its certificate")
    if "tree" in certificate:
        from tsppdl.checking.tree.proof_tree import tree_bound  # which loads Numba

        proven = tree_bound(instance.without_side_constraints(), certificate, on_leaf)
        return _verified_search(instance, log, tour, proven)
    return _verified_cutting_plane(instance, log, tour, trust)


def _with_conflict(instance: Instance, log: Mapping[str, Any], verdict: Check) -> Check:
    """Add the requests that the certificate has shown to conflict, which the log must name too."""
    names = [request_name(instance, request) for request in log["certificate"].get("requests", ())]
    if list(log.get("conflict") or ()) != names:
        raise Rejected("its conflict is not the one that its certificate proves")
    return replace(verdict, conflict=tuple(names))


def _require_consistency(
    instance: Instance, log: Mapping[str, Any], tour: _FeasibleTour | None
) -> None:
    """Reject a log whose status, bound and tour disagree, whatever its certificate proves."""
    lower = _stated_number(log, "lower_bound")
    status = log.get("status")
    if lower is None and tour is None and status not in _MAY_BE_EMPTY:
        raise Rejected("it holds neither a tour nor a bound")
    if lower is not None and tour and exceeds(lower, tour.length, instance):
        raise Rejected(f"its lower bound {lower} is above its tour's length {tour.length}")
    if status in ("optimal", "integral") and (
        lower is None or tour is None or tour.length - lower > 1e-6 * max(abs(tour.length), 1e-3)
    ):
        raise Rejected(f"its status is {shown(status)}, but its bound does not meet a tour")
    if status == "infeasible" and tour:
        raise Rejected("its status is 'infeasible', but it holds a tour")


def _verified_cutting_plane(
    instance: Instance, log: Mapping[str, Any], tour: _FeasibleTour | None, trust: Collection[str]
) -> Check:
    proven = safe_bound(instance, log["certificate"], trust)
    verdict = _verdict(instance, proven, tour, unproven_classes(log["certificate"]))
    lower = log.get("lower_bound")
    if log.get("status") == "infeasible":
        raise _unproven("that there is no tour", proven)
    if lower is not None and exceeds(lower, proven, instance):
        raise _unproven(f"the bound {lower}", proven)
    if log.get("certified") and not verdict.optimal:
        raise _unproven("a certified optimum", proven)
    return verdict


def _verified_search(
    instance: Instance, log: Mapping[str, Any], tour: _FeasibleTour | None, proven: Fraction | None
) -> Check:
    """Verify a log of `solve`. `proven` is None if its certificate proves that no tour exists."""
    if proven is None:
        if tour:
            raise Rejected(
                f"it is certified to have no tour, yet its tour is feasible; {OWN_FAULT}"
            )
        return Check(infeasible=True)
    verdict = _verdict(instance, proven, tour)
    lower = log.get("lower_bound")
    status = log.get("status")
    claims_the_end = status in ("optimal", "infeasible")
    if lower is not None and tour and lower > tour.length:
        raise Rejected(f"its lower bound {lower} is above its tour's length {tour.length}")
    if verdict.optimal:
        return verdict
    if claims_the_end and log.get("certified") is False:
        return verdict  # it says itself that its certificate stops short of its claim
    if tour and not instance.cost_unit and _is_within_tolerance(proven, tour):
        # This is what a search claims where costs are fractional, so its result holds.
        shortfall = (
            "the bound is within 10^-8 of the tour's length, but the tour has whole costs, and "
            "one that is shorter by 1 or more is not ruled out, so it does not count as optimal"
        )
        return replace(verdict, notices=(shortfall,))
    if claims_the_end or log.get("certified"):
        remark = ""
        if tour and _is_within_tolerance(proven, tour):
            remark = (
                f", and the tour's length is {length_text(tour.length)}; no tolerance applies, "
                "as every arc that a tour can drive has a whole cost"
            )
        raise _unproven(f"to be {shown(status)}", proven, remark)
    if lower is not None and not lower <= proven:
        raise _unproven(f"the bound {lower}", proven)
    return verdict


def _verdict(
    instance: Instance,
    proven: Fraction,
    tour: _FeasibleTour | None,
    trusted_classes: tuple[str, ...] = (),
) -> Check:
    """Return the verdict that follows from a certified bound, whatever the log claims."""
    if tour and is_refuted(proven, tour.exact_length, trusted_classes, instance):
        cause = "a row that was taken on trust is not valid" if trusted_classes else OWN_FAULT
        raise Rejected(
            f"the certified bound {lower_bound_text(proven)} is above its feasible tour "
            f"of length {length_text(tour.length)}; {cause}"
        )
    return Check(
        tour_length=tour.length if tour else None,
        certified_bound=rounded_down(proven),
        trusted_classes=trusted_classes,
        optimal=tour is not None and not trusted_classes and _is_optimal(instance, proven, tour),
    )


def _is_optimal(instance: Instance, bound: Fraction, tour: _FeasibleTour) -> bool:
    if bound >= tour.length:
        return True
    if instance.cost_unit:  # a shorter tour would be shorter by at least that
        return bound > tour.exact_length - instance.cost_unit
    # No quick test finds every arc that no tour drives. If the fractions are all on such arcs,
    # every tour has a whole length, and this keeps the tolerance from passing a longer one.
    if tour.has_whole_costs and bound <= tour.exact_length - 1:
        return False
    return _is_within_tolerance(bound, tour)


def _is_within_tolerance(bound: Fraction, tour: _FeasibleTour) -> bool:
    length = Fraction(tour.length)
    return length - bound <= CERTIFIED_GAP * abs(length)


def _unproven(claim: str, proven: Fraction, remark: str = "") -> Rejected:
    return Rejected(
        f"it claims {claim}, but its certificate proves only the lower bound "
        f"{lower_bound_text(proven)}{remark}"
    )


def _verified_tour(instance: Instance, log: Mapping[str, Any]) -> _FeasibleTour | None:
    upper = _stated_number(log, "upper_bound")
    if log.get("tour") is None:
        if upper is not None:
            raise Rejected("its upper bound has no tour")
        return None
    tour, _, fault = loaded_tour(instance, log)
    if fault:
        backwards = tour_fault(instance, (0, *tour[-2:0:-1], 2 * instance.n + 1)) is None
        hint = "; driven the other way round it is feasible" if backwards else ""
        raise Rejected(f"the tour is infeasible: {fault}{hint}")
    length = tour_length(instance, tour)
    if upper is not None and not math.isclose(upper, length, rel_tol=1e-12):
        raise Rejected(f"it claims a tour of length {upper}, but the tour's length is {length}")
    return _measured(instance, tour)


def proves_optimal(instance: Instance, bound: Fraction, tour: Tour) -> bool:
    """Return whether `check` takes this certified bound to prove this feasible tour optimal."""
    return _is_optimal(instance, bound, _measured(instance, tour))


def _measured(instance: Instance, tour: Tour) -> _FeasibleTour:
    costs = [Fraction(instance.cost.item(arc)) for arc in pairwise(tour)]
    return _FeasibleTour(
        tour_length(instance, tour),
        exact_length=sum(costs, Fraction(0)),
        has_whole_costs=all(cost.denominator == 1 for cost in costs),
    )


def _stated_number(log: Mapping[str, Any], key: str) -> Any:
    value = log.get(key)
    if value is not None and not isinstance(value, Real):
        raise Rejected(f"its {key} must be a number, not {shown(value)}")
    return value


def rounded_down(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)

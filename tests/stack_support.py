"""Small instances with other loading rules, and oracles that share nothing with the solvers."""

from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import product

import numpy as np
from support import loaded, random_instance, with_barred_arcs

from tsppdl.problem.instance import Instance

COSTS = (
    "symmetric",
    "asymmetric",
    "non_metric",
    "ties",
    "fractional",
    "negative",
    "barred",
    "double",
)
# The stacks, the kind of loads with the capacity of a stack, and the share of all stacks' room.
VEHICLES = {
    "two": (2, None, None),
    "three": (3, None, None),
    "any": ("any", None, None),
    "any, with a capacity": ("any", "mixed", 1),
    "two of unit loads": (2, "unit", None),
    "two of mixed loads": (2, "mixed", None),
    "three of one load": (3, "one at a time", None),
    "two of tenths": (2, "tenths", None),
    "two of kilograms, with a capacity": (2, "kilograms", 0.7),
    "two, with zero loads": (2, "some zero", None),
    "two, with all loads zero": (2, "all zero", None),
    "two, with pallets": (2, "pallets", None),
}


def stack_instance(n, seed, costs="symmetric", vehicle="two"):
    instance = _with_costs(n, seed, costs)
    if vehicle == "two, with pallets":
        return with_two_measures(instance, 2, seed)
    stacks, cargo, share = VEHICLES[vehicle]
    if cargo is None:
        return replace(instance, stacks=stacks)
    instance = loaded(instance, cargo, seed)
    if stacks == "any":
        return replace(instance, stacks=stacks)
    capacity = share and float(round(share * stacks * instance.capacity))
    return replace(instance, stacks=stacks, stack_capacity=instance.capacity, capacity=capacity)


def with_two_measures(instance, stacks, seed):
    """Kilograms count against the vehicle, and pallets against each stack."""
    rng = np.random.default_rng(seed)
    return replace(
        instance,
        loads=tuple((50.0 * rng.integers(1, 15, instance.n)).tolist()),
        capacity=float(rng.choice([700, 1100, 9000])),
        stacks=stacks,
        stack_loads=tuple((rng.integers(0, 7, instance.n) / 2).tolist()),
        stack_capacity=float(rng.choice([3, 4.5, 90])),
    )


def _with_costs(n, seed, costs):
    if costs == "negative":
        instance = random_instance(n, seed, "asymmetric")
        return replace(instance, cost=instance.cost - 900)
    if costs == "barred":
        return with_barred_arcs(random_instance(n, seed, "asymmetric"), 0.45, seed)
    if costs == "double":
        instance = random_instance(n, seed)
        instance.cost[n + 1 : -1, 1 : n + 1] = np.inf
        return instance
    return random_instance(n, seed, costs)


@cache
def all_orders(n):
    """Every tour that delivers each load after its pickup."""

    def extend(path, possible):
        if not possible:
            yield (*path, 2 * n + 1)
        for stop in sorted(possible):
            yield from extend(
                (*path, stop), possible - {stop} | ({stop + n} if stop <= n else set())
            )

    return list(extend((0,), frozenset(range(1, n + 1))))


def _decimals(instance: Instance):
    """The loads, with a zero in front, the capacity, and the capacity of a stack."""
    loads = [0, *(Decimal(repr(load)) for load in instance.loads or (0.0,) * instance.n)]
    limits = (instance.capacity, instance.stack_capacity)
    return loads, *(Decimal("inf" if limit is None else repr(limit)) for limit in limits)


def _stack_decimals(instance: Instance):
    return _decimals(replace(instance, loads=instance.stack_loads or instance.loads))[0]


def can_be_driven(instance, tour, stacks):
    """Whether the loads can go on and come off these stacks. Barred arcs do not count."""
    n = instance.n
    loads, capacity, stack_capacity = _decimals(instance)
    stack_loads = _stack_decimals(instance)
    contents = {stack: [] for stack in stacks}
    for stop in tour[1:-1]:
        stack = contents[stacks[(stop - 1) % n]]
        if stop <= n:
            stack.append(stop)
        elif stack.pop() != stop - n:
            return False
        heights = [sum(stack_loads[a] for a in each) for each in contents.values()]
        weight = sum(loads[a] for each in contents.values() for a in each)
        if max(heights) > stack_capacity or weight > capacity:
            return False
    return True


def has_stacks(instance, tour):
    if instance.stacks == "any":
        return can_be_driven(instance, tour, range(instance.n))
    choices = product(range(instance.stacks), repeat=instance.n - 1)
    return any(can_be_driven(instance, tour, (0, *others)) for others in choices)


def optimum_by_enumeration(instance):
    tours = np.array(all_orders(instance.n))
    lengths = instance.cost[tours[:, :-1], tours[:, 1:]].sum(axis=1)
    for k in np.argsort(lengths):
        if lengths[k] == np.inf or has_stacks(instance, tours[k].tolist()):
            return lengths[k]
    return np.inf


def optimum_by_recursion(instance):
    """Over the whole contents of the stacks, with each load's stack chosen at its pickup."""
    n = instance.n
    cost = instance.cost.tolist()
    loads, capacity, stack_capacity = _decimals(instance)
    stack_loads = _stack_decimals(instance)

    @cache
    def weight(stack):
        return sum(loads[a] for a in stack)

    @cache
    def rest(last, waiting, stacks):
        options = [cost[last][-1]] if not waiting and not any(stacks) else []
        room = capacity - sum(map(weight, stacks))
        for k, stack in enumerate(stacks):
            others = stacks[:k] + stacks[k + 1 :]
            moves = [(n + stack[-1], stack[:-1])] if stack else []
            if instance.stacks != "any" or not stack:
                height = stack_capacity - sum(stack_loads[a] for a in stack)
                fitting = [a for a in waiting if loads[a] <= room and stack_loads[a] <= height]
                moves += [(a, (*stack, a)) for a in fitting]
            for stop, changed in moves:
                after = tuple(sorted((*others, changed)))
                options.append(cost[last][stop] + rest(stop, waiting - {stop}, after))
        return min(options, default=np.inf)

    count = n if instance.stacks == "any" else instance.stacks
    return rest(0, frozenset(range(1, n + 1)), ((),) * count)


def random_cut(rng, n, family):
    """The sets of one, as a certificate lists them."""
    count = rng.integers(2, 4) if family == "cycle" else 1
    while True:
        labels = rng.integers(count + 1, size=2 * n)
        sets = [(1 + np.flatnonzero(labels == k)).tolist() for k in range(count)]
        links = zip(sets, [*sets[1:], sets[0]], strict=True)
        if all(sets) and (count == 1 or all(any(a + n in to for a in of) for of, to in links)):
            return sets

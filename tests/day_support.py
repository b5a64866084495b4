"""Small days with every awkward feature, and an oracle that shares nothing with the solvers."""

import random
from fractions import Fraction
from functools import cache
from math import inf

from tsppdl import instance_from_matrix

RULES = (1, 2, 3, "any")


def small_day(seed, *, sizes=(1, 2, 3, 3, 4, 4, 5)):
    """Return the arguments of `instance_from_matrix`. Times are tenths, so edges are often hit."""
    rng = random.Random(seed)
    n = rng.choice(sizes)
    places = rng.choice([3, n + 1, 2 * n + 1, 2 * n + 1])
    shape = rng.choice(["any", "any", "from the depot", "to the depot", "through a hub"])

    def matrix(low, high, unit):
        return [
            [rng.randint(low, high) / unit * (a != b) for b in range(places)] for a in range(places)
        ]

    cost = matrix(rng.choice([1, 1, -20]), 40, rng.choice([1, 1, 7]))
    for _ in range(rng.choice([0, 0, places])):
        cost[rng.randrange(places)][rng.randrange(places)] = inf
    pairs = [[rng.randrange(places), rng.randrange(places)] for _ in range(n)]
    alike = rng.sample(range(n), rng.choice([n, n, n - 1])) if shape != "any" else []
    side = 1 if shape == "to the depot" else 0
    horizon = 50 * n

    def window():
        opens = rng.randint(0, horizon)
        closes = opens + rng.choice([0, 30, 60, horizon, horizon])
        return rng.choice(
            [None, None, (None, closes / 10), (opens / 10, None), (opens / 10, closes / 10)]
        )

    windows = [[window() for _ in range(n)] for _ in range(2)]
    service = [[rng.choice([0, 1, 5]) / 10 for _ in range(n)] for _ in range(2)]
    for request in alike:
        pairs[request][side] = int(shape == "through a hub")
        windows[side][request] = windows[side][alike[0]]
        service[side][request] = service[side][alike[0]]
    day = {
        "cost": cost,
        "pairs": pairs,
        "travel_times": matrix(0, rng.choice([15, 40]), 10),
        "pickup_windows": windows[0],
        "delivery_windows": windows[1],
        "pickup_service": service[0],
        "delivery_service": service[1],
        "shift": (rng.choice([0, 1.5]), rng.choice([horizon / 8, horizon / 5, horizon])),
        "stacks": rng.choice(RULES),
        "open_route": rng.random() < 0.2,
    }
    if rng.random() < 0.4:
        day |= {
            "loads": [rng.choice([2, 2, 2, 3]) for _ in range(n)],
            "capacity": rng.randint(3, 7),
        }
    if day["stacks"] != "any" and rng.random() < 0.3:
        day |= {"stack_loads": [rng.choice([1, 1, 1, 2]) for _ in range(n)], "stack_capacity": 2}
    return day


def small_instance(seed, **options):
    return instance_from_matrix(**small_day(seed, **options))


def optimum_of_day(day, requests=None):
    """Try every order of the stops, and every stack, in exact arithmetic."""
    n = len(day["pairs"])
    loads = day.get("loads", [0] * n)
    heights = day.get("stack_loads", [0] * n)

    def exact(time, default):
        return default if time is None else Fraction(str(time))

    def leg(here, there):
        if here == there:
            return 0, 0
        return day["cost"][here][there], exact(day["travel_times"][here][there], None)

    @cache
    def rest(here, time, waiting, stacks):
        if not waiting and not any(stacks):
            cost, travel = (0, 0) if day["open_route"] else leg(here, 0)
            return cost if time + travel <= exact(day["shift"][1], inf) else inf
        best = inf
        on_board = sum(loads[a] for stack in stacks for a in stack)
        for k, stack in enumerate(stacks):
            moves = [("delivery", stack[-1], stack[:-1])] if stack else []
            for a in waiting if day["stacks"] != "any" or not stack else ():
                fits = sum(heights[b] for b in (*stack, a)) <= day.get("stack_capacity", inf)
                if fits and on_board + loads[a] <= day.get("capacity", inf):
                    moves.append(("pickup", a, (*stack, a)))
            for end, a, changed in moves:
                there = day["pairs"][a][end == "delivery"]
                cost, travel = leg(here, there)
                opens, closes = day[f"{end}_windows"][a] or (None, None)
                start = max(time + travel, exact(opens, 0))
                if start <= exact(closes, inf) and cost < inf:
                    after = tuple(sorted((*stacks[:k], changed, *stacks[k + 1 :])))
                    leaving = start + exact(day[f"{end}_service"][a], 0)
                    best = min(best, cost + rest(there, leaving, waiting - {a}, after))
        return best

    count = n if day["stacks"] == "any" else day["stacks"]
    waiting = frozenset(range(n) if requests is None else requests)
    return rest(0, exact(day["shift"][0], 0), waiting, ((),) * count)

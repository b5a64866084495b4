"""These functions make working days: generated ones, and those of two public collections."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tsppdl import Instance, instance_from_matrix

SIDE = 30  # of the square of places, in minutes


def generated_day(
    n: int,
    seed: int,
    *,
    width: float = 120,
    share: float = 1.0,
    stacks: int | str = 1,
    is_deep: bool = False,
) -> Instance:
    """Return a day on which this share of the stops have windows of this many minutes.

    The windows lie at random around the times of a hidden greedy LIFO tour, which is so feasible.
    That tour tosses a coin between the nearest pickup and the top load's delivery. If `is_deep`, it
    takes the nearer, so that its stack grows deep and a window holds about twice as many stops.
    """
    rng = np.random.default_rng([n, seed])
    points = rng.uniform(0, SIDE, (2 * n + 1, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    minutes = np.ceil(distances * rng.uniform(1, 1.3, distances.shape))
    service = np.append(0, rng.integers(2, 9, 2 * n))
    windows: list[tuple[int, int] | None] = [None] * (2 * n + 1)
    waiting = set(range(1, n + 1))
    stack: list[int] = []
    here = 0
    time = 0
    while waiting or stack:
        options = [*sorted(waiting), *(n + top for top in stack[-1:])]
        if stack and waiting and not is_deep:
            options = options[-1:] if rng.random() < 0.5 else options[:-1]
        stop = min(options, key=minutes[here].__getitem__)
        if stop <= n:
            waiting.remove(stop)
            stack.append(stop)
        else:
            stack.pop()
        time += int(service[here] + minutes[here, stop])
        here = stop
        opens = time - int(rng.integers(0, width + 1))
        if rng.random() < share:
            windows[stop] = (opens, opens + int(width))
    return instance_from_matrix(
        minutes,
        [(request, n + request) for request in range(1, n + 1)],
        name=f"day{n}-{seed}",
        stacks=stacks,
        pickup_windows=windows[1 : n + 1],
        delivery_windows=windows[n + 1 :],
        pickup_service=service[1 : n + 1],
        delivery_service=service[n + 1 :],
        shift=(0, time + service[here] + minutes[here, 0] + width),
    )


def li_lim_days(folder: Path) -> Iterator[tuple[Instance, float]]:
    """Yield each route of Li and Lim's best known solutions as a day, with the route's length."""
    for path in sorted(folder.glob("*.txt")):
        first, *rows = (line.split() for line in path.read_text().splitlines() if line.strip())
        table = np.array(rows, float)
        _, x, y, load, earliest, latest, service, _, partner = table.T
        distances = np.hypot(x[:, None] - x, y[:, None] - y)
        windows = np.stack([earliest, latest], axis=1)
        lines = path.with_suffix(".sol").read_text(errors="replace").splitlines()
        routes = [line.partition(":")[2].split() for line in lines if line.startswith("Route")]
        for number, route in enumerate(routes, start=1):
            stops = [0, *map(int, route), 0]
            pickups = [stop for stop in stops if partner[stop]]
            deliveries = partner[pickups].astype(int).tolist()
            day = instance_from_matrix(
                distances,
                zip(pickups, deliveries, strict=True),
                name=f"{path.stem}/{number}",
                stacks="any",
                loads=load[pickups],
                capacity=float(first[1]),
                pickup_windows=windows[pickups],
                delivery_windows=windows[deliveries],
                pickup_service=service[pickups],
                delivery_service=service[deliveries],
                shift=windows[0],
            )
            yield day, float(distances[stops[:-1], stops[1:]].sum())


def potvin_bengio_days(folder: Path) -> Iterator[tuple[Instance, float]]:
    """Yield each TSP with time windows as a day that loads at the depot, with its best value."""
    for line in (folder / "best_known.txt").read_text().splitlines()[1:]:
        name, best, *_ = line.split()
        size, *numbers = map(float, (folder / name).read_text().split())
        count = int(size)
        times = np.reshape(numbers[: count * count], (count, count))  # with the service times
        windows = np.reshape(numbers[count * count :][: 2 * count], (count, 2))
        pairs = [(0, customer) for customer in range(1, count)]
        arguments = {"delivery_windows": windows[1:], "shift": windows[0]}
        yield instance_from_matrix(times, pairs, name=name[:-4], **arguments), float(best)

"""Measure `tour` on the Carrabs instances: against known tours, and against the release.

    python benchmarks/tour_quality.py DATA --only known [--vertices 251] [--seconds 30]
    python benchmarks/tour_quality.py DATA --only release --release CLONE

`known` compares with DATA/reference.csv and DATA/best_tours.csv. `release` gives the release four
times the seconds, and makes every other instance asymmetric.
"""

from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np
from common import best_known_tours, carrabs_instances, make_carrabs_parser, print_table
from side_by_side import add_release_option, in_pairs, measure, measure_in_halves


def known(options):
    options.vertices = options.vertices or [251]
    best, chosen = best_known_tours(options.data), list(carrabs_instances(options))
    instances = [instance for *_, instance in chosen]
    rows = measure_in_halves("tour", instances, time_limit=options.seconds or 30, seed=options.seed)
    table = [
        (*key, row["tour"], best[*key], 100 * (row["tour"] / best[*key] - 1))
        for (*key, _), row in zip(chosen, rows, strict=True)
    ]
    print_table(("source", "vertices", "tour", "known", "above, %"), table)


def one_way(instance):
    """Each arc is up to 60% longer than it was, whatever the way back is."""
    factors = np.random.default_rng(instance.n).uniform(1, 1.6, (2 * instance.n + 1,) * 2)
    cost = np.rint(instance.cost * np.pad(factors, (0, 1), "wrap"))
    return replace(instance, cost=cost, weight_type="EXPLICIT", coordinates=None)


def release(options):
    options.vertices = options.vertices or [251, 501, 751, 1001]
    seconds, keys, jobs = options.seconds or 10, [], []
    for number, (source, vertices, plain) in enumerate(carrabs_instances(options)):
        is_symmetric = (number + number // 6) % 2 == 0
        keys.append((source, vertices, is_symmetric))
        run = partial(
            measure, "tour", [plain if is_symmetric else one_way(plain)], seed=options.seed
        )
        jobs += [
            partial(run, options.release, time_limit=4 * seconds),
            partial(run, time_limit=seconds),
        ]
    lengths = np.reshape([row["tour"] for [row] in in_pairs(*jobs)], (-1, 2)).tolist()
    table = [
        (*key, new, old, 100 * (new / old - 1))
        for key, (old, new) in zip(keys, lengths, strict=True)
    ]
    print_table(("source", "vertices", "symmetric", "tour", "release", "longer, %"), table)
    groups = {f"{size} vertices": [r for r in table if r[1] == size] for size in options.vertices}
    groups |= {name: [r for r in table if r[2] == is_it] for name, is_it in KINDS.items()}
    means = [
        (name, len(rows), fmean(r[-1] for r in rows))
        for name, rows in (groups | {"all": table}).items()
    ]
    print_table(("instances", "count", "mean longer, %"), means)


KINDS = {"symmetric": True, "asymmetric": False}


def main():
    measures = {each.__name__: each for each in (known, release)}
    parser = make_carrabs_parser(__doc__, None)
    add_release_option(parser)
    parser.add_argument("--only", choices=measures, required=True)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.only == "release" and not options.release:
        parser.error("`release` needs --release")
    measures[options.only](options)


if __name__ == "__main__":
    main()

"""One random problem, written in every format and spelling, has one optimum."""

import csv
import io
import itertools
import json
import math
import random
import re

import openpyxl
import pytest

from tsppdl import check, read_instance, solve, write_instance

NAMES = [
    *("Total", "Sum", "NA", "NULL", "=1+1", "-2", "007", "1,5", "a;b", 'say "hi"', "#3", "x\ty"),
    *("Zoë", "東京", "name", "pickup", "EOF", "50% & $_{x}", "<b>", "two\nlines", "Depot Road"),
]
ABOUT_THE_COSTS = re.compile("look-up failed|far above the others|no road leads")
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-32"]


def save_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for row in book.active:
        for cell in row:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # or =1+1 would be a formula
    book.save(path)
    return path


class Problem:
    """Its optimum is found here, by trying every order of the stops."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.n = n = rng.randint(1, 3)
        self.points = rng.sample(list(itertools.product(range(-40, 90, 3), repeat=2)), 2 * n + 1)
        self.names = rng.sample(NAMES, n)
        self.loads = [rng.randint(1, 9) for _ in range(n)]
        self.capacity = rng.choice([None, 9, 12])
        self.layout_notice = None
        self.is_open = rng.random() < 0.3

    def optimum(self, cost):
        best, n = math.inf, self.n
        for order in itertools.permutations(range(1, 2 * n + 1)):
            stack = []
            for stop in order:
                if stop <= n:
                    stack.append(stop)
                elif not stack or stack.pop() != stop - n:
                    break
                if sum(self.loads[a - 1] for a in stack) > (self.capacity or math.inf):
                    break
            else:
                stops = [0, *order] + [0] * (not self.is_open)
                best = min(best, sum(cost(*arc) for arc in itertools.pairwise(stops)))
        return best

    def sheet(self, path, rows, *, shuffle_from=0):
        rng = self.rng
        delimiter = rng.choice(",;\t")
        columns = list(range(len(rows[0])))
        columns[shuffle_from:] = rng.sample(columns[shuffle_from:], len(columns) - shuffle_from)
        rows = [rows[0], *rng.sample(rows[1:], len(rows) - 1)]
        rows = [[row[column] for column in columns] for row in rows]
        if rng.random() < 0.25:
            return save_workbook(path.with_suffix(".xlsx"), rows)
        text = io.StringIO()
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        ending = rng.choice(["\n", "\r\n"])
        writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending)
        point = "," if delimiter == ";" else "."
        for cells in rows:
            writer.writerow(
                str(c).replace(".", point) if isinstance(c, float) else c for c in cells
            )
        path.write_bytes(text.getvalue().encode(rng.choice(ENCODINGS)))
        return path

    def titles(self, *titles):
        spell = self.rng.choice([str, str.upper, lambda title: title.replace("_", " ").title()])
        return [spell(title) for title in (*titles, *("load", "capacity") * bool(self.capacity))]

    def cargo(self, request):
        return [self.loads[request], self.capacity] if self.capacity else []


def coordinate_table(problem, folder):
    n, points = problem.n, [(x / 4, y / 4) for x, y in problem.points]
    titles = ["name", "pickup_x", "pickup_y", "delivery_x", "delivery_y"]
    rows = [[problem.names[k], *points[1 + k], *points[1 + n + k]] for k in range(n)]
    if problem.rng.random() < 0.5:
        empty = problem.rng.choice(["", "NA", "NULL"])
        depot = [["depot", *points[0], empty, empty, *[empty] * len(problem.cargo(0))]]
    else:
        titles, rows, depot = [*titles, "depot_x", "depot_y"], [[*r, *points[0]] for r in rows], []
    rows = [
        problem.titles(*titles),
        *depot,
        *(row + problem.cargo(k) for k, row in enumerate(rows)),
    ]
    path = problem.sheet(folder / "orders.csv", rows)
    return {"path": path}, lambda a, b: math.dist(points[a], points[b])


def place_table(problem, folder, places, costs, matrix):
    rng, n = problem.rng, problem.n
    at = [places[0], *(rng.choice(places) for _ in range(2 * n))]
    titles = problem.titles("name", *rng.choice([("from", "to"), ("pickup", "delivery")]))
    rows = [[problem.names[k], at[1 + k], at[1 + n + k], *problem.cargo(k)] for k in range(n)]
    return {
        "path": problem.sheet(folder / "orders.csv", [titles, *rows]),
        "matrix": matrix,
        "depot": places[0],
    }, lambda a, b: costs[at[a], at[b]]


def random_costs(rng, places, barred):
    """The costs, of which one is infinite, and their cells."""
    costs = {(a, b): rng.randint(1, 99) / 2 * (a != b) for a in places for b in places}
    costs[places[1], places[2]] = math.inf
    return costs, costs | {(places[1], places[2]): barred}


def square_matrix(problem, folder):
    places = problem.rng.sample(NAMES, 5)
    costs, cells = random_costs(problem.rng, places, problem.rng.choice(["", "inf", "NA"]))
    rows = [["", *places], *([a, *(cells[a, b] for b in places)] for a in places)]
    matrix = problem.sheet(folder / "minutes.csv", rows, shuffle_from=1)
    return place_table(problem, folder, places, costs, matrix)


def triangle(problem, folder):
    rng, problem.layout_notice = problem.rng, "mirrored"
    places = rng.sample(NAMES, 5)
    given = {pair: rng.randint(1, 99) / 2 for pair in itertools.combinations(places, 2)}
    if rng.random() < 0.5:
        given = {(b, a): cost for (a, b), cost in given.items()}
    blank = rng.choice(["", 0, "-"])
    rows = [["", *places], *([a, *(given.get((a, b), blank) for b in places)] for a in places)]
    matrix = problem.sheet(folder / "minutes.csv", rows, shuffle_from=6)
    costs = {(a, b): given.get((a, b)) or given.get((b, a), 0) for a in places for b in places}
    return place_table(problem, folder, places, costs, matrix)


def long_form(problem, folder):
    places = problem.rng.sample(NAMES, 5)
    costs, cells = random_costs(problem.rng, places, problem.rng.choice(["", "inf", "NULL"]))
    titles = problem.rng.choice([["from", "to", "km"], ["start_vid", "end_vid", "agg_cost"]])
    rows = [titles, *([a, b, cell] for (a, b), cell in cells.items())]
    return place_table(problem, folder, places, costs, problem.sheet(folder / "arcs.csv", rows))


def numbered_rows(problem, folder):
    """A matrix with no labels, as CSV or as OSRM's table."""
    places, problem.layout_notice = problem.rng.sample(range(5), 5), "numbered from 0"
    costs, cells = random_costs(problem.rng, places, None)
    rows = [[cells[a, b] for b in range(5)] for a in range(5)]
    texts = [
        json.dumps({"code": "Ok", "durations": rows}),
        "\n".join(",".join(map(str, row)) for row in rows),
    ]
    (folder / "table").write_bytes(problem.rng.choice(texts).encode(problem.rng.choice(ENCODINGS)))
    return place_table(problem, folder, places, costs, folder / "table")


def pdtspl_file(problem, folder):
    rng, n, size = problem.rng, problem.n, 2 * problem.n + 1
    kind, scale = rng.choice([("EUC_2D", 1), ("EUC_2D", 10), ("EXACT_2D", 1000), ("EXPLICIT", 1)])

    def cost(a, b):
        return int(scale * math.dist(problem.points[a], problem.points[b]) + 0.5)

    keys = {"NAME": "x", "TYPE": "PDTSPL", "DIMENSION": size, "EDGE_WEIGHT_TYPE": kind}
    keys |= {"SCALE": 10} if scale == 10 else {}
    keys |= {"CAPACITY": problem.capacity} if problem.capacity else {}
    keys |= {"EDGE_WEIGHT_FORMAT": "FULL_MATRIX"} if kind == "EXPLICIT" else {}
    sign = rng.choice([":", " : ", " = ", "\t:\t"])
    lines = [f"{key}{sign}{value}" for key, value in keys.items()]
    if kind == "EXPLICIT":
        lines += ["EDGE_WEIGHT_SECTION"]
        lines += [" ".join(str(cost(a, b)) for b in range(size)) for a in range(size)]
    else:
        lines += ["NODE_COORD_SECTION"]
        lines += [f"{k + 1} {x} {y}" for k, (x, y) in enumerate(problem.points)]
    lines += ["PICKUP_AND_DELIVERY_SECTION", "1 0 0 0 0 0 0"]
    loads = list(enumerate(problem.loads if problem.capacity else [0] * n, start=2))
    lines += [f"{node} {load} 0 0 0 0 {node + n}" for node, load in loads]
    lines += [f"{node + n} {-load} 0 0 0 {node} 0" for node, load in loads]
    text = rng.choice(["\n", "\r\n"]).join([*lines, "DEPOT_SECTION", "1", "-1", "EOF"])
    path = folder / "orders.pdtspl"
    path.write_bytes(rng.choice([str, str.lower])(text).encode(rng.choice(ENCODINGS)))
    return {"path": path}, cost


def carrabs_pairing(problem, folder):
    n, problem.loads = problem.n, [1] * problem.n
    problem.capacity = None
    nodes = "".join(f"{k + 1} {x} {y}\n" for k, (x, y) in enumerate(problem.points))
    header = f"NAME: x\nTYPE: TSP\nDIMENSION: {2 * n + 1}\nEDGE_WEIGHT_TYPE: MAN_2D\n"
    (folder / "x.tsp").write_text(f"{header}NODE_COORD_SECTION\n{nodes}EOF\n")
    rows = ["0 3 0", *(f"{k} 1 {k + n}" for k in range(1, n + 1))]
    rows += [f"{k + n} 0 {k}" for k in range(1, n + 1)]
    (folder / "x.mtc").write_bytes("\n".join(rows).encode(problem.rng.choice(ENCODINGS)))

    def cost(a, b):
        return sum(abs(p - q) for p, q in zip(problem.points[a], problem.points[b], strict=True))

    return {"path": folder / "x.tsp", "pairs": folder / "x.mtc"}, cost


@pytest.mark.parametrize(
    "write",
    [
        coordinate_table,
        square_matrix,
        triangle,
        long_form,
        numbered_rows,
        pdtspl_file,
        carrabs_pairing,
    ],
)
@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 80), marks=pytest.mark.slow)])
def test_every_spelling_gives_the_enumerated_optimum(tmp_path, write, seeds):
    for seed in seeds:
        problem = Problem(seed)
        arguments, cost = write(problem, tmp_path)
        instance = read_instance(**arguments, open_route=problem.is_open)
        result, optimum = solve(instance), problem.optimum(cost)
        notices = [text for text in result.notices if not ABOUT_THE_COSTS.search(text)]
        assert (instance.n, len(notices)) == (problem.n, bool(problem.layout_notice)), seed
        assert all(problem.layout_notice in notice for notice in notices), seed
        assert (math.inf if result.tour is None else result.upper_bound) == pytest.approx(optimum)
        assert check(instance, result).holds
        if instance.names:
            assert sorted(instance.names.requests) == sorted(problem.names), seed
        write_instance(instance, tmp_path / "copy.pdtspl")
        again = solve(read_instance(tmp_path / "copy.pdtspl"))
        assert again.upper_bound == pytest.approx(result.upper_bound)

import json
from pathlib import Path

import pytest
from experiment.report.constructed import (
    AWKWARD,
    STOPS,
    case,
    manifest,
    markdown_rows,
    read_csv,
    run,
    solve,
    write_tables,
)

from tsppdl.base.errors import InputError


@pytest.fixture
def tables(tmp_path):
    def write(cases, **fields):
        write_tables(manifest(tmp_path, cases, **fields), tmp_path)
        return tmp_path / "tables"

    return write


def three_cases():
    return [
        case({"s1": run(lb=900, cpu=1), "s2": run(lb=950, cpu=2)}, "a"),
        case({"s1": run(lb=1600, cpu=3), "s2": run(lb=1500, cpu=5)}, "b", ub=2000),
        case({"s1": run(lb=100, cpu=60, status="time_limit"), "s2": run(lb=500, cpu=40)}, "c"),
    ]


def test_csv_has_the_agreed_columns_first_and_blanks_at_the_time_limit(tables):
    folder = tables(three_cases())
    assert (folder / "table1.csv").read_text().splitlines() == [
        "name,n,seed,ub,s1_gap,s1_time,s2_gap,s2_time,proven,generated,optimum_certified",
        "a,9,0,1000,10,1,5,2,False,False,False",
        "b,9,0,2000,20,3,25,5,False,False,False",
        "c,9,0,1000,,,50,40,False,False,False",
    ]
    header, *_, last = (folder / "table2.csv").read_text().splitlines()
    assert header.startswith("name,n,seed,s1_iter,s1_sec,s1_prec,s1_lifo,s2_iter,s2_sec,")
    assert last == "c,9,0,,,,,7,10,6,4,False"


def test_means_cover_only_the_instances_that_every_strategy_finished(tables):
    folder = tables(three_cases())
    rows = markdown_rows(folder / "table1.md")
    assert rows["mean of 2"] == ["", "", "15.00", "2.00", "15.00", "3.50"]
    assert rows["finished"] == ["", "", "2", "", "3", ""]
    assert (
        r"{mean of 2} & 15.00 & \textbf{2.00} & 15.00 & 3.50" in (folder / "table1.tex").read_text()
    )
    summary = [line.split() for line in (folder.parent / "summary.txt").read_text().splitlines()]
    assert ["s2", "3/3", "15.00", "3.500", "21.0", "5.0", "400.0", "20.0"] in summary


def test_runs_csv_keeps_time_outs_and_variants_that_the_tables_leave_out(tables):
    cases = three_cases()
    cases[0]["runs"]["twin"] = run(lb=990)
    folder = tables(cases, variants=["twin"])
    runs = {(row["name"], row["strategy"]): row for row in read_csv(folder.parent / "runs.csv")}
    assert len(runs) == 7
    assert (runs["c", "s1"]["status"], runs["c", "s1"]["gap"]) == ("time_limit", "90")
    assert (runs["a", "twin"]["gap"], runs["a", "twin"]["variant"]) == ("1", "True")
    assert "twin" not in (folder / "table1.csv").read_text()
    assert read_csv(folder / "table3.csv")[0]["arc_bound"] == "950"


@pytest.mark.parametrize(
    ("entry", "ub", "proven"),
    [
        (case({"s": run()}, exact={"nesting": solve(960, 960, root=950)}), "960", True),
        (case({"s": run()}, exact={"nesting": solve(950, 960, root=950)}), "960", False),
        (case({"s": run(lb=940, status="integral")}), "940", True),
        (case({"s": run(lb=1000 + 1e-7)}), "1000", True),
        (case({"s": run(lb=9999999)}, ub=10**7), "10000000", False),
        (case({"s": run(lb=940, status="integral")}, unverified={"s": ["mine"]}), "940", False),
        (case({"s": run(lb=5 * 10**9 - 4)}, ub=5 * 10**9), "5000000000", False),
        (case({"s": run(lb=0)}, ub=0), "0", True),
        (case({"s": run(lb=0.01)}, ub=0.0123456789), "0.0123457", False),
    ],
)
def test_ub_is_the_best_tour_and_is_marked_only_when_proven(tables, entry, ub, proven):
    folder = tables([entry])
    assert markdown_rows(folder / "table1.md")["a280"][1] == ub + "†" * proven
    assert float(read_csv(folder / "table1.csv")[0]["s_gap"]) >= 0
    assert (cell_of(folder / "table3.md", "a280", "final gap") == "0.00") == proven
    if not proven and not entry["check"]["unverified"]:
        assert not {"", "0.00"} & set(gaps_shown(folder))


def cell_of(path, row, column):
    rows = markdown_rows(path)
    return dict(zip(rows["name"], rows[row], strict=True)).get(column, "")


def gaps_shown(folder):
    columns = [("table1.md", "s gap"), ("table3.md", "arc model gap"), ("table3.md", "final gap")]
    rows = ("a280", "mean of 1")
    return [cell_of(folder / file, row, column) for row in rows for file, column in columns]


@pytest.mark.parametrize(
    ("bound", "ub", "shown"), [(999.96, 1000, "999.9"), (1.234569, 1.5, "1.23456")]
)
def test_a_lower_bound_is_rounded_down(tables, bound, ub, shown):
    entry = case({"s": run(lb=bound)}, ub=ub, exact={"nesting": solve(bound, ub, root=bound)})
    row = markdown_rows(tables([entry]) / "table3.md")["a280"]
    assert (row[2], row[4]) == (shown, shown)


@pytest.mark.parametrize(
    ("ub", "fractional", "within"), [(1000, False, False), (1000, True, True), (999.5, None, True)]
)
def test_an_optimum_with_fractional_costs_is_not_called_exact(tables, ub, fractional, within):
    entry = case({"s": run()}, ub=ub, exact={"nesting": solve(ub, ub)})
    entry["check"] |= {"optimal": True, "fractional_costs": fractional}
    folder = tables([entry])
    for path in ("table1.md", "table3.tex", "summary.txt", "../summary.txt"):
        assert ("to within 1e-8" in " ".join((folder / path).read_text().split())) == within


@pytest.mark.parametrize(("fields", "stopped_by", "words"), STOPS)
def test_table_3_says_what_stopped_a_search(tables, fields, stopped_by, words):
    folder = tables([case({"s": run()}, exact={"nesting": solve(990, **fields)})])
    assert words in (folder / "table3.md").read_text()
    assert read_csv(folder / "table3.csv")[0]["stopped_by"] == stopped_by
    summary = " ".join((folder.parent / "summary.txt").read_text().split())
    assert ("compute it again" in summary) == (stopped_by in ("failure", "interrupt"))


def test_a_failure_in_any_repeat_is_reported(tmp_path):
    searches = [solve(cpu=2), solve(cpu=3), solve(990, cpu=0.04, stopped_by="failure")]
    path = Path(manifest(tmp_path, [case({"s": run()}, exact={"nesting": s}) for s in searches]))
    content = json.loads(path.read_text())
    first, *others = (entry["exact"]["nesting"] for entry in content["instances"])
    content["instances"] = [content["instances"][0] | {"repeats": {first: others}}]
    path.write_text(json.dumps(content))
    write_tables(path, tmp_path)
    assert f"{Path(others[1]).name}: was stopped by" in (tmp_path / "tables/table3.md").read_text()


@pytest.mark.parametrize(("length", "warned"), [(1000, False), (990, True)])
def test_a_tour_that_only_a_variant_found_is_reported(tables, length, warned):
    runs = {"s": run(), "twin": run(lb=length, status="integral")}
    folder = tables([case(runs)], variants=["twin"])
    assert ("Only a variant found" in (folder / "table3.md").read_text()) == warned


def test_only_a_checked_proof_earns_a_star(tables):
    entries = [case({"s": run()}, name, exact={"nesting": solve()}) for name in ("a", "b")]
    entries[0]["check"]["optimal"] = True
    folder = tables(entries)
    for table in ("table1", "table3"):
        assert [markdown_rows(folder / f"{table}.md")[name][1] for name in "ab"] == [
            "1000\\*",
            "1000†",
        ]
        assert [row["optimum_certified"] for row in read_csv(folder / f"{table}.csv")] == [
            "True",
            "False",
        ]


def test_table_3_takes_the_best_finished_arc_bound(tables):
    runs = {"s1": run(lb=900), "s2": run(lb=920), "s3": run(lb=930, status="time_limit")}
    open_case = case(runs, "open", exact={"nesting": solve(990, cpu=60, root=970, nodes=41)})
    no_root = case(runs, "no root", exact={"nesting": solve(None, root=None)})
    rows = markdown_rows(tables([open_case, no_root]) / "table3.md")
    assert rows["open"] == [
        "9",
        "1000",
        "920.0",
        "8.00",
        "970.0",
        "3.00",
        "1.00",
        "41",
        "60.00",
        "0.50",
    ]
    assert rows["no root"][4:7] == ["", "", "7.00"]
    assert rows["mean of 1"][3:] == ["8.00", "", "3.00", "1.00", "41.0", "60.00", "0.50"]


def test_table_1_with_lp_flows_has_the_twins_times_under_the_strategies_names(tables):
    cases = three_cases()
    for entry in cases[:2]:
        entry["runs"]["s2.lp"] = run(lb=800, cpu=7, change={"max_flow": "lp"})
    folder = tables(cases, variants=["s2.lp"])
    assert (folder / "table1_lp_flows.csv").read_text().splitlines() == [
        "name,n,seed,ub,s2_gap,s2_time,proven,generated,optimum_certified",
        "a,9,0,1000,20,7,False,False,False",
        "b,9,0,2000,60,7,False,False,False",
    ]
    assert "with maximum flows solved as LPs" in (folder / "table1_lp_flows.tex").read_text()
    assert "No strategy ran with" in (tables(three_cases()) / "table1_lp_flows.md").read_text()


def test_every_run_timed_out(tables):
    folder = tables([case({"s1": run(lb=None, status="time_limit")})])
    assert markdown_rows(folder / "table1.md")["mean of 0"] == ["", "", "", ""]
    assert read_csv(folder / "table3.csv")[0]["final_gap"] == ""


def test_a_users_class_gets_a_column_after_the_agreed_ones(tables):
    runs = {"mine": run(cuts={"comb": 3}), "s2": run()}
    folder = tables([case(runs, unverified={"mine": ["comb"]})])
    (row,) = read_csv(folder / "table2.csv")
    assert list(row)[-3:] == ["s2_lifo", "mine_comb", "generated"]
    assert markdown_rows(folder / "table2.md")["a280"][1:7] == ["7", "10", "6", "4", "3", "7"]
    assert [r["certified"] for r in read_csv(folder.parent / "runs.csv")] == ["False", "True"]


def test_the_seed_is_shown_where_it_tells_rows_apart(tables):
    folder = tables([case({"s": run()}, seed=seed) for seed in (0, 1, None)])
    assert markdown_rows(folder / "table1.md")["name"][:2] == ["n", "seed"]
    assert [row["seed"] for row in read_csv(folder / "table1.csv")] == ["0", "1", ""]


@pytest.mark.parametrize(
    ("other", "fields", "words"),
    [
        (case({"s": run(solver="highs")}), {}, "Mixed solvers"),
        (case({"s": run(code="newer")}), {}, "Mixed code"),
        (case({"s": run("s2")}), {}, "Mixed settings"),
        (case({"s": run()}, unverified={"s": ["comb"]}), {}, "Not certified"),
        (case({"s": run()}, "grid1", generated=True), {}, "not TSPLIB: grid1"),
        (case({"s": run()}), {"stand_ins": {"a280": "grid1"}}, "put them in data/raw"),
        (case({"s": run(cpu=1, wall=3)}), {}, "unfit to publish"),
        (case({"s": run(notices=["a: no van"])}), {}, "Notice: a: no van."),
        (case({"s": run()}, exact={"nesting": solve(notices=["no van"])}), {}, "Notice: no van."),
        (case({"s": run(notices=["b: no van"])}), {"notices": ["a: no van"]}, "a and b: no van."),
    ],
)
def test_caveats_reach_every_table_and_the_summary(tables, other, fields, words):
    def mentions(folder):
        files = [
            *folder.glob("table[123].tex"),
            *folder.glob("table[123].md"),
            folder / "summary.txt",
            folder.parent / "summary.txt",
        ]
        return [words in " ".join(file.read_text().split()) for file in files]

    plain = case({"s": run()})
    assert mentions(tables([plain, plain])) == [False] * 8
    assert mentions(tables([plain, other], **fields)) == [True] * 8


@pytest.mark.parametrize(("wall", "jobs", "warned"), [(1.1, 4, False), (2, 4, True), (1, 8, True)])
def test_oversubscription(tables, wall, jobs, warned):
    folder = tables([case({"s": run(cpu=1, wall=wall)})], jobs=jobs)
    assert ("oversubscribed" in (folder.parent / "summary.txt").read_text()) == warned


def test_users_text_stays_text(tables):
    folder = tables([case({name: run() for name in AWKWARD}, name) for name in AWKWARD])
    rows = read_csv(folder / "table1.csv")
    assert [row["name"] for row in rows] == [AWKWARD[0], "'" + AWKWARD[1], AWKWARD[2]]
    assert f"'{AWKWARD[1]}_gap" in rows[0]
    assert list(markdown_rows(folder / "table1.md"))[1:4] == [
        r"a_b \& 50% \<i>",
        r"=1+1, \$x\$ {y}",
        r"\[Zürich] 東京 #\\\~^\|\*--",
    ]


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ({"s": run(digest="other")}, "another instance"),
        ({"s": run(lb=1001)}, "no tour is shorter than 1001"),
        ({"s": run(lb=990, status="integral"), "t": run(lb=980, status="integral")}, "than 990"),
        ({"s": run(lb=None)}, "no lower bound"),
        ({"s": run(lb=float("nan"))}, "malformed"),
        ({"s": run(stopped_by="whim")}, "unknown stopped_by"),
        ({"s": run(status="crashed")}, "unknown status"),
        ({"s": run() | {"format_version": 99}}, "format version 99"),
        ({"s": {"format_version": 1}}, "no field 'kind'"),
        ({"s": solve()}, "one of `bound` belongs"),
        ({"s": run(cuts={"iter": 1})}, "two columns would be called s_iter"),
        ({}, "no strategies"),
    ],
)
def test_bad_logs_are_refused_before_anything_is_written(tables, tmp_path, runs, message):
    with pytest.raises(InputError, match=message):
        tables([case(runs)])
    assert not (tmp_path / "tables").exists()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda m: "{", "is not JSON"),
        (lambda m: "[]", "malformed"),
        (lambda m: json.dumps(m | {"instances": []}), "no instances"),
        (lambda m: json.dumps(m | {"instances": m["instances"] * 2}), "an instance twice"),
        (lambda m: json.dumps(m | {"strategies": ["s", "t"]}), "no run of t on case0"),
        (lambda m: json.dumps(m | {"strategies": ["s", "s"]}), "a strategy twice"),
    ],
)
def test_bad_manifests_are_refused(tmp_path, damage, message):
    path = Path(manifest(tmp_path, [case({"s": run()})]))
    path.write_text(damage(json.loads(path.read_text())))
    with pytest.raises(InputError, match=message):
        write_tables(path, tmp_path)


def test_a_latex_table_is_ready_for_a_paper(tables):
    cases = [
        case({"s1": run(lb=lb, cpu=2), "mine": run(lb=900, cpu=1)}, f"x{k}", n=9 + 4 * (k // 2))
        for k, lb in enumerate([950, 900, 900, 900])
    ]
    cases[0]["check"]["optimal"] = True
    folder = tables(cases, labels={"mine": "Top 5"})
    text = (folder / "table1.tex").read_text()
    assert r"x0 & 9 & 1000\rlap{$^\ast$} & \textbf{5.00} & 2.00 & 10.00 & \textbf{1.00}" in text
    assert "x1 & 9 & 1000 & 10.00 & 2.00 & 10.00 & \\textbf{1.00} \\\\\n\\midrule\nx2 & 13" in text
    assert r"\multicolumn{2}{c}{Top 5}" in text and r"\mathit{UB} - \mathit{LB}" in text
    assert not any(words in text for words in ("blank", "finished", "dagger"))
    assert "mine_gap" in read_csv(folder / "table1.csv")[0]
    assert "nodes" not in (folder / "table3.tex").read_text()
    assert (folder / "table1_lp_flows.tex").read_text().startswith("% No strategy ran with")
    assert "tabular" not in (folder / "table1_lp_flows.tex").read_text()

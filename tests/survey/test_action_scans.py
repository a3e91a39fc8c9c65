"""A model's scan: one long table of bounce actions, and the figure over its couplings."""

import csv
import json
import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import DETECTORS, Transition, tables
from bubblegw.base.options import Given, read
from bubblegw.charts import plane
from bubblegw.charts.marks import Line
from bubblegw.detectors.observation import Observation
from bubblegw.jobs.cache import Store
from bubblegw.results.plane import plane_chart
from bubblegw.survey import action_scan
from bubblegw.survey.action_table import ActionTable
from bubblegw.survey.points import TablePoints, points_kind
from bubblegw.survey.scan import PointScan
from bubblegw.today.options import point_options
from tests.support.paths import FILES

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

MANY = FILES / "many-actions.csv"
HEAD, *LINES = MANY.read_text().splitlines()
GROUPED = "--group-by g,mass --theory envelope"


@pytest.fixture
def run(cli, tmp_path):
    def scanned(lines, flags, code=0):
        (path := tmp_path / "actions.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        done = cli(
            f"scan {shlex.quote(str(path))} {flags}"
            + ("" if "--output" in flags or "--format" in flags else " --format json"),
            code,
        )
        return json.loads(done.out) if done.out.startswith("[") else done.out, done.err

    return scanned


def weak_actions(header, *keys):
    """Quick ones, with a pole whose height is each key's last number."""
    t = np.linspace(150, 195, 25)
    return [header, *(f"{','.join(map(str, key))},{x},{key[-1] / (1 - x / 200) ** 2}" for key in keys for x in t)]


def test_each_point_has_the_result_of_its_own_table(run):
    rows, report = run([HEAD, *LINES], f"{GROUPED} --kappa 0.5 --years 3")
    done = [row for row in rows if row["g"] != 0.3]
    assert_allclose([row["beta_over_h"] for row in done], [12.56, 9.25, 24.18, 20.39], rtol=1e-3, atol=0)
    assert [(row["peak_omega_h2"], "does not complete" in row["note"]) for row in rows if row["g"] == 0.3] == [
        (None, True)
    ] * 2
    assert "2 of 6 points have no result" in report and "6/6" in report
    first = [line.split(",", 2)[2] for line in [HEAD, *LINES[:36]]]
    truth = Transition(theory="envelope", bounce="\n".join(first).encode(), kappa=0.5)
    names = (
        "peak_frequency_hz",
        "peak_omega_h2",
        "alpha",
        "t_nuc_gev",
        "t_star_gev",
        "t_reheat_gev",
        "t_perc_gev",
        "r_star_h",
    )
    assert_allclose([rows[0][name] for name in names], [getattr(truth, name) for name in names], rtol=1e-9, atol=0)
    assert_allclose(rows[0]["snr_lisa"], DETECTORS["LISA"].observing(3).snr(truth.omega_h2), rtol=1e-9, atol=0)


def test_the_order_of_the_rows_and_their_spelling_make_no_difference(run):
    lines = weak_actions("y,a,T,S3/T", (0.5, 2), (0.5, 3), (1, 2))
    expected = run(lines, "--group-by y,a --alpha 0.05")[0]
    mixed = [
        line.replace("0.5,", "0.50,", i % 2)
        for i, line in enumerate(sorted(lines[1:], key=lambda line: line.split(",")[2]))
    ]
    assert run([lines[0], *mixed[:30], ",,,", lines[0], *mixed[30:]], "--group-by 'Y, 2' --alpha 0.05")[0] == expected


def test_a_scan_goes_on_from_the_points_in_the_cache(run, monkeypatch):
    monkeypatch.setattr(action_scan, "AT_A_TIME", 2)
    written, put = [], Store.put
    monkeypatch.setattr(Store, "put", lambda self, key, numbers: written.append(key) or put(self, key, numbers))
    keys = [(2.1,), (2.2,), (2.3,), (2.4,), (2.5,)]
    some = run(weak_actions("a,T,S3/T", *keys[1:4]), "--group-by a --alpha 0.05")[0]
    assert len(written) == 3
    assert run(weak_actions("a,T,S3/T", *keys), "--group-by a --alpha 0.05")[0][1:4] == some
    run(weak_actions("a,T,S3/T", *keys), "--group-by a --alpha 0.05 --kappa 0.1 --years 4")
    assert len(written) == 5
    run(weak_actions("a,T,S3/T", keys[0]), "--group-by a --alpha 0.05 --g-star 50")
    assert len(written) == 6


def test_columns_of_a_point_are_kept_and_may_be_options(run):
    lines = weak_actions("name,kappa,alpha,g*,a,T,S3/T", ("A", 0.3, 0.02, 90, 2), ("B", 0.6, 0.04, "", 2))
    (first, second), report = run(lines, "--group-by kappa")
    assert (first["name"], second["a"]) == ("A", 2) and "is not used as kappa" in report
    action = "\n".join(line.split(",", 5)[5] for line in lines[:26]).encode()
    for row, options in ((first, {"alpha": 0.02, "g_star": 90}), (second, {"alpha": 0.04})):
        assert_allclose(row["peak_omega_h2"], Transition(bounce=action, **options).peak_omega_h2, rtol=1e-9, atol=0)


def test_points_that_are_not_told_apart_are_not_mixed(run, cli):
    assert all("'mass'" in row["note"] and row["snr_lisa"] is None for row in run([HEAD, *LINES], "--group-by g")[0])
    assert "--group-by" in cli(f"spectrum --bounce {shlex.quote(str(MANY))}", 2).err


@pytest.mark.parametrize(
    ("lines", "flags", "words"),
    [
        ([HEAD, *LINES], "", "with --group-by g,mass$"),
        ([HEAD, *LINES], "--group-by g,mas", "no column 'mas'.*Did you mean mass"),
        ([HEAD, *LINES], f"{GROUPED} --alpha 1", "ΔV fixes the strength"),
        ([HEAD, *LINES], f"{GROUPED} --t-nuc 1", "t_nuc = 1 does not apply"),
        ([HEAD, *LINES], f"{GROUPED} --values-at percolation", "does not apply"),
        ([HEAD, *LINES], f"{GROUPED} --plot g,mass", "needs a figure"),
        ([HEAD, *LINES], f"{GROUPED} --plot g --output f.pdf", "two different columns"),
        ([HEAD, *LINES], f"{GROUPED} --plot g,note --output f.pdf", "holds text"),
        ([HEAD, LINES[0], *(",," + line.split(",", 2)[2] for line in LINES[1:])], GROUPED, "Row 2 .* merged cells"),
        (weak_actions("a,T,S3/T", (2,)), "--group-by a", "no ΔV or strength"),
    ],
)
def test_refusals(run, lines, flags, words):
    assert re.search(words, run(lines, flags, code=2)[1].strip())


def test_the_results_are_no_table_of_points(run):
    saved = run([HEAD, *LINES], f"{GROUPED} --format csv")[0]
    assert [row["group_by"] for row in csv.DictReader(saved.splitlines())] == ["g+mass"] * 6
    assert "results of an earlier scan" in run(saved.splitlines(), "", code=2)[1]


@pytest.mark.parametrize(("ending", "start"), [("pdf", b"%PDF"), ("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_the_figure(run, tmp_path, ending, start):
    path = tmp_path / f"figure.{ending}"
    run(
        [HEAD.replace("mass", "$\\m$ <b>"), *LINES],
        f"--group-by 1,2 --theory envelope --plot 1,2 --output {shlex.quote(str(path))}",
    )
    assert path.read_bytes().startswith(start)


def chart_of(columns, names="a,b"):
    table = tables.read_table(tables.write_csv(columns).encode())
    found = PointScan(TablePoints(table, tables.identify(table, points_kind())), Observation(Given())).run()
    return found, plane_chart(found, names, Given())


def on_a_grid():
    a, b = (at.ravel() for at in np.meshgrid(np.linspace(0.2, 1, 9), np.geomspace(10, 1e9, 17)))
    return {"a": a, "b": b, "alpha": a**3, "beta/H": np.where((a == 0.2) & (b == 10), -1, 10), "Tn": b}


def test_contours_lie_where_the_snr_has_their_value():
    found, chart = chart_of(on_a_grid())
    marks = {(type(mark).__name__, mark.name): mark for mark in chart.marks}
    assert (chart.x.log, chart.y.log) == (False, True)
    line = marks["Line", "SNR 10"]
    for a, b in np.column_stack([line.x, line.y])[np.isfinite(line.x)][::5]:
        snr = DETECTORS["LISA"].snr(Transition(alpha=a**3, beta_over_h=10, t_nuc=b).omega_h2)
        assert 7 < snr < 14  # between the places of a coarse grid
    assert np.flatnonzero(np.isfinite(marks["Points", "No result"].x)).tolist() == [0]
    found, chart = chart_of(on_a_grid() | {"beta/H": np.full(9 * 17, 4.2)})
    marks = {(type(mark).__name__, mark.name): mark for mark in chart.marks}
    excluded = ["excluded" in note for note in found.notes]
    assert any(excluded) and np.isfinite(marks["Points", "Excluded"].x).tolist() == excluded


def test_scattered_points_have_no_contours():
    columns = on_a_grid()
    columns["a"] = columns["a"] * np.random.default_rng(1).uniform(0.99, 1, len(columns["a"]))
    assert not any(isinstance(mark, Line) for mark in chart_of(columns)[1].marks)


def test_of_points_at_one_place_the_loudest_is_shown():
    _, chart = chart_of(
        {"a": [1, 1, 2], "b": [1, 1, 3], "alpha": [0.01, 0.1, 0.1], "beta/H": [50] * 3, "Tn": [200] * 3}
    )
    assert np.isfinite(chart.marks[0].x).tolist() == [False, True, True] and "highest SNR" in chart.note


@pytest.mark.parametrize(
    ("values", "log"),
    [
        (np.linspace(0.01, 1, 20), False),
        (np.geomspace(0.1, 1, 8), True),
        (np.geomspace(100, 200, 8), False),
        ([1e4, 1e6], True),
        ([0, 1, 10, 100], False),
        (-np.geomspace(1, 1e3, 5), False),
        (10 ** np.random.default_rng(1).uniform(1, 4, 50), True),
        (np.random.default_rng(1).uniform(0, 1, 5000), False),
        ([7, 7], False),
    ],
)
def test_the_choice_of_an_axis(values, log):
    axis = plane.axis("x", np.array(values, dtype=float))
    assert axis.log == log and axis.limits[0] < min(values) and max(values) < axis.limits[1]


def test_a_point_opens_with_its_own_action():
    table = tables.read_table("\n".join(weak_actions("a,T,S3/T", (2,), (3,))).encode())
    actions = ActionTable(table, "a", None, read(point_options(), {"alpha": 0.05}), Given())
    found = action_scan.ActionScan(actions, Observation(Given())).run()
    opened = Transition(**found.options_of(1).keywords())
    assert_allclose(opened.peak_omega_h2, found.results["peak_omega_h2"][1], rtol=1e-9, atol=0)


@pytest.mark.slow
def test_a_very_slow_point_says_that_it_is_less_accurate(run):
    rows = [f"1,{t},{1400 / np.log(3e4 / t)},1e12" for t in np.geomspace(1e-10, 3e3, 200)]
    (point,), _ = run(["a,T,S3/T,DeltaV", *rows], "--group-by a --theory envelope")
    assert "quadrature stopped at a relative error" in point["note"]

"""A click or a switch leaves the physics as it is. These tests need no browser."""

import io
from itertools import permutations, product
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from streamlit.testing.v1 import AppTest

import bubblegw
from bubblegw import examples, tables
from bubblegw.base.options import read_text
from bubblegw.collisions.options import ALPHA, BETA_OVER_H
from bubblegw.collisions.theories import THEORIES
from bubblegw.errors import on_page
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.pins import MAX_NAME, Pin, default_name
from bubblegw.results.reach import ReachResult
from bubblegw.results.restating import as_alpha, as_alpha_star
from bubblegw.results.sweep import Sweep
from bubblegw.survey.maps import QUANTITIES
from bubblegw.survey.points import points_kind
from bubblegw.today.options import T_REHEAT, transition_options
from bubblegw.ui import reach
from bubblegw.ui.explorer import state
from tests.support.paths import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

POINTS = b"""name,alpha,beta/H,T_nuc,kappa
weak,0.02,40,300,0.5
supercooled,0.6,15,400,1
strong,1e4,90,7,1
stuck,0.1,30,50,0
"""
AXES = [axes for ways in permutations(QUANTITIES, 2) for axes in product(*ways)]


def on_reach(table=POINTS, **params):
    params, files = params | {"points": "upload", "detectors": "LISA"}, {"points": table}
    reach.complete(params, files)
    return ReachResult.from_text(params, files)


def in_explorer(params):
    state.complete(params, {})
    return ExplorerResult.from_text(params, {})


@pytest.mark.parametrize("theory", THEORIES)
def test_a_row_has_the_tables_snr_in_the_explorer(theory):
    for x, y in (axes for axes in AXES if theory != "paper" or "t_reheat" not in axes):
        points = on_reach(theory=theory, x=x, y=y, kappa="0.3").points
        for row, kappa in enumerate((0.5, 1, 1, 0)):
            shown = in_explorer(points.points.row(row).text())
            assert (shown.transition.theory, shown.transition.kappa) == (theory, kappa)
            for name in ("LISA", "BBO", "SKA"):  # the table's are interpolated
                assert_allclose(shown.snr[name], points.results[f"snr_{name.lower()}"][row], rtol=1e-3, atol=0)


def test_typed_digits_do_not_outlive_their_value():
    given = read_text(transition_options(), {"alpha": "0.050", "beta_over_h": "20"})
    assert given.text()["alpha"] == "0.050"
    assert (given.only([BETA_OVER_H]) | given.plus({ALPHA: 0.6}).only([ALPHA])).text()["alpha"] == "0.6"


def test_the_points_have_the_maps_theory_or_those_of_a_plain_scan(cli, tmp_path):
    (tmp_path / "points.csv").write_bytes(POINTS)
    download = cli(f"scan {(tmp_path / 'points.csv').as_posix()} --format csv").out
    plain = pd.read_csv(io.StringIO(download))
    assert set(plain["theory"]) == {"paper", "envelope"}
    for table, theory in product((POINTS, download.encode()), THEORIES):
        own = on_reach(table, theory=theory, points_theory="rows")
        assert_allclose(own.points.results["snr_lisa"], plain["snr_lisa"], rtol=1e-9, atol=0)
        assert "each point has its own theory" in own.chart().note
        assert set(on_reach(table, theory=theory, points_theory="map").points.theories) == {theory}


@pytest.mark.parametrize("alpha", ["1e-30", "0.0001", "0.05", "0.123456", "1", "3", "700000", "1e10", "3.5e10", "inf"])
def test_alpha_comes_back_from_alpha_star(alpha):
    assert as_alpha(float(as_alpha_star(float(alpha)))) == alpha


@pytest.mark.parametrize("alpha_star", ["0.0001", "0.05", "0.3", "0.999", "0.999999999", "1"])
def test_alpha_star_comes_back_from_alpha(alpha_star):
    assert as_alpha_star(float(as_alpha(float(alpha_star)))) == alpha_star


def test_any_strength_survives_the_switch_or_is_refused():
    for alpha in (10 ** np.random.default_rng(3).uniform(-20, 10.9, 500)).tolist():
        assert_allclose(float(as_alpha(float(as_alpha_star(alpha)))), alpha, rtol=1e-8 + 5e-16 * alpha, atol=0)
    with pytest.raises(bubblegw.InputError, match="must be below 9e"):
        as_alpha_star(1e15)


def test_far_outside_its_range_the_weak_curve_is_drawn_only_on_request():
    for more, count in (({}, 3), ({"weak_curve": "on"}, 4), ({"alpha": "1"}, 4)):
        result = in_explorer({"theory": "envelope", "alpha": "1e10", "t_reheat": "500", "view": "theories"} | more)
        assert len(result.view.beside()) == count


@pytest.mark.parametrize(
    ("option", "values"), [(ALPHA, [0.1, 1e3, 1e14]), (T_REHEAT, [1, 1e6]), (BETA_OVER_H, [8, 900])]
)
def test_each_theory_is_dragged_to_where_it_lands(option, values):
    params = {"theory": "envelope", "beta_over_h": "30", "alpha": "1e10", "t_reheat": "500", "view": "theories"}
    result = in_explorer(dict(params))
    sweep = Sweep(result.transition, option, np.array(values, dtype=float))
    for theory, transition in result.in_each_theory.items():
        moved = sweep.in_theory_of(transition, option)
        landed = [in_explorer(params | {option.name: str(value)}).in_each_theory[theory] for value in values]
        for name in ("peak_frequency_hz", "peak_omega_h2"):
            assert_allclose(getattr(moved, name), [getattr(each, name) for each in landed], rtol=5e-3, atol=0)


def page(link):
    path, _, query = link.partition("?")
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
    script = "pages/explorer.py" if path == "/" else f"pages{path}.py"
    app.switch_page(script).query_params.update(parse_qsl(query))
    assert not app.run().exception and not app.error
    return app, app.session_state[script]


@pytest.mark.parametrize(
    "link",
    [
        "/?alpha=1e10&t_reheat=500&beta_over_h=30&vegas=off",
        "/?alpha=inf&t_reheat=0.123&vegas=off",
        "/reach?x=t_reheat&alpha=3",
        "/reach?x=alpha&t_reheat=50",
    ],
)
def test_a_reheating_temperature_means_the_envelope_and_comes_back_with_it(link):
    app, state = page(link)
    before = state.params
    assert before["theory"] == "envelope" and "names no theory" in app.info[0].value
    for theory in ("paper", "envelope"):
        assert not app.radio(key="theory").set_value(theory).run().error
        assert state.params["theory"] == theory
    assert state.params == before


def test_pins_that_differ_get_different_names():
    base = {"theory": "paper", "model": "exponential", "beta_over_h": "20", "alpha_star": "0.05", "t_nuc": "1000"}
    pins = []
    for change in (
        {},
        {"t_nuc": "50"},
        {"model": "delta"},
        {"theory": "bulk-flow"},
        {"kappa": "0.5"},
        {"kappa": "0.5"},
    ):
        given = read_text(transition_options(), base | change)
        pins.append(Pin(default_name(given, pins), given))
    names = [pin.name for pin in pins]
    assert len(set(names)) == 6 and max(map(len, names)) <= MAX_NAME
    assert names[0] == "β/H* = 20, α* = 0.05, T_nuc = 1000 GeV"
    assert "50 GeV" in names[1] and "delta" in names[2] and "Bulk flow" in names[3]


@pytest.mark.parametrize("kind", [points_kind(), tables.CURVE, tables.BOUNCE], ids=lambda kind: kind.name)
@pytest.mark.parametrize("header", [b"a,b,c\n", b""])
def test_the_page_can_give_a_column_any_role_logarithm_and_unit(kind, header):
    table = tables.read_table(header + b"1,2,3\n4,5,6\n")
    for role in (role for role in kind.columns if role.name != "label"):
        for unit, log in product(role.units, ("log10", "ln")):
            name = f"{log}({role.name})[{unit.name}]" if role.units[1:] else f"{log}({role.name})"
            columns = tables.with_names(table, tables.identify(table, kind), kind, {1: name})
            reading = tables.identify(table, kind, columns)[1]
            assert (reading.role, reading.log, reading.unit) == (role.name, log, unit.name)


def test_a_fit_and_a_curve_in_python_are_those_of_the_command(cli, tmp_path):
    (path := tmp_path / "curve.csv").write_text("1e-3,1e-38\n0.1,1e-39\n", encoding="utf-8")
    flags = f"--bounce example --fits jinno-takimoto --curve {path.as_posix()} --curve-kind noise"
    table = pd.read_json(
        io.StringIO(cli(f"spectrum {flags} --curve-columns frequency,psd --format json").out),
        typ="series",
        precise_float=True,
    )
    transition = bubblegw.Transition(bounce=examples.BOUNCE)
    fit = transition.fit_omega_h2(table["frequency_hz"], "jinno-takimoto")
    assert_allclose(fit, table["omega_h2_jinno_takimoto"], rtol=1e-9, atol=0)
    own = bubblegw.detectors.read_curve(path, kind="noise", columns="frequency,psd")
    assert_allclose(own.detector.snr(transition.omega_h2), table["snr"][own.name], rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    "table",
    [b"1,2\n3,4\n", b"log(T),S3/T\n1,2\n3,4\n", b"f,strain\n1,-20\n3,-21\n", b"f,psd\n1,-40\n3,-41\n", b"a,b\n1,2\n"],
)
def test_no_message_on_a_page_names_a_flag(table):
    messages = [on_reach(table).points]
    for params in (
        {"bounce": "upload", "alpha": "0.1"},
        {"curve": "upload", "curve_kind": "noise", "bounce": "example"},
    ):
        with pytest.raises(bubblegw.InputError) as refusal:
            ExplorerResult.from_text(params, dict.fromkeys(params, table))
        messages.append(refusal.value)
    assert any("--" in str(message) for message in messages)
    assert [text for text in map(on_page, messages) if "--" in text or "=header" in text] == []

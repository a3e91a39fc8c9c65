"""What links mean, without a browser."""

from urllib.parse import parse_qsl

import pytest
from numpy.testing import assert_allclose
from streamlit.testing.v1 import AppTest

from bubblegw.base.checks import as_typed
from bubblegw.charts import data_file, inference, shape
from bubblegw.charts.labels import as_text, for_widget
from bubblegw.charts.marks import Chart
from bubblegw.charts.numbers import pretty
from bubblegw.charts.screen import mark_key
from bubblegw.collisions.options import ALPHA
from bubblegw.errors import InputError
from bubblegw.history.models import MODELS
from bubblegw.today.options import T_NUC
from bubblegw.ui.typed import plain_text
from tests.support.paths import ROOT


def opened(**query):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
    app.query_params.update({"vegas": "off"} | query)
    assert not app.run().exception
    return app


def state(app):
    return app.session_state["pages/explorer.py"].params


@pytest.mark.parametrize(
    "query",
    [
        *({"model": name, "beta_over_h": "30"} for name in MODELS),
        {"alpha": "0.1", "t_star": "5", "g_star": "20", "beta_over_h": "1e12", "preview": "nlo"},
        {"w": "0", "h_nuc": "1e-10", "t_reheat": "100", "vacuum_decay": "2"},
        {"bounce": "example", "t_ratio": "0.3"},
        {"bounce": "example", "theory": "envelope"},
        {"theory": "bulk-flow", "beta_over_h": "1e9"},
        {"theory": "envelope", "alpha": "inf", "t_reheat": "5"},
    ],
    ids=str,
)
@pytest.mark.parametrize("view", ["spectrum", "theories", "shape", "history", "orders"])
@pytest.mark.slow
def test_a_link_is_kept_and_completed(query, view):
    app = opened(**query, view=view)
    assert not app.error
    assert state(app).items() > query.items()
    assert sum('"figure"' in each.proto.json for each in app.get("bidi_component")) == 1 + (view == "history")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"beta_over_h": "3"}, "above 4"),
        ({"beta_over_h": "inf"}, "would vanish"),
        ({"t_nuc": "hot"}, "'hot'"),
        ({"t_nuc": "1", "t_star": "1"}, "conflict"),
        ({"beta": "13"}, "not known"),
        ({"width": "1"}, "does not apply"),
        ({"bounce": "/etc/passwd"}, "example, upload"),
        ({"curve": "/etc/passwd"}, "upload"),
        ({"pin1": "bounce=/etc/passwd"}, "example, upload"),
        ({"pin1": "nonsense"}, "beta_over_h is missing"),
        ({"view": "3d"}, "history"),
        ({"seed": "0.5"}, "whole number"),
        ({"t_nuc": ["1", "2"]}, "more than once"),
    ],
    ids=str,
)
def test_an_invalid_link_says_why_and_shows_the_example(query, words):
    app = opened(**query)
    (error,) = app.error
    assert "This link is invalid" in error.value and words in error.value
    assert (state(app)["beta_over_h"], state(app)["t_nuc"]) == ("20", "1000")


def test_leaving_radiation_and_coming_back():
    app = opened()
    app.session_state["section settings"] = True
    for w, keys in (("0", {"h_nuc", "t_reheat"}), ("1/3", {"h_nuc"})):
        app.run().text_input(key="box w").set_value(w)
        app.session_state["section settings"] = True
        assert not app.run().error
        assert state(app).keys() & {"t_nuc", "h_nuc", "t_reheat"} == keys
        app.session_state["section settings"] = True


@pytest.mark.parametrize(
    ("value", "shown", "typed"),
    [
        (0.05, "0.05", "0.05"),
        (1250.0, "1250", "1250"),
        (1e15, "10¹⁵", "1e15"),
        (3.2e-12, "3.2×10⁻¹²", "3.2e-12"),
        (1 / 3, "0.333", repr(1 / 3)),
    ],
)
def test_numbers_as_shown_and_as_typed(value, shown, typed):
    assert (pretty(value), as_typed(value)) == (shown, typed)


def test_no_symbol_keeps_an_underscore_in_a_widget():
    shown = {name: for_widget(as_text(title)) for name, title in inference.TITLES.items()}
    assert [text for text in shown.values() if "_" in text] == []
    assert (shown["t_reheat"], shown["v_wall"]) == ("Tᵣₕ [GeV]", "Wall speed")


def test_the_extrapolated_region_keeps_its_name_in_links_and_files():
    chart = Chart(shape.WAVENUMBER, shape.DELTA, [region := shape.continued(10.0)], name="shape")
    assert (region.name, mark_key(chart, region)) == ("Extrapolated", "shape_continued")
    assert set(data_file.columns([chart])["curve"]) == {"Continued"}


def test_links_and_pins_that_name_no_theory_are_the_papers():
    app = opened(alpha="100", pin1="beta_over_h=9&alpha=30&t_nuc=50")
    assert state(app)["theory"] == "paper" and "theory=paper" in state(app)["pin1"]
    assert "theory = envelope" in app.warning[0].value


def test_changing_the_theory_keeps_the_transition():
    app = opened(theory="envelope", alpha="1e8", t_reheat="100", g_star="100")
    assert not app.radio(key="theory").set_value("paper").run().error
    assert_allclose(float(state(app)["t_star"]), 1, rtol=0.03, atol=0)
    assert "t_reheat" not in state(app)


@pytest.mark.parametrize(
    "query",
    [
        "model=gaussian",
        "model=gaussian&width=20",
        "w=0",
        "w=1&h_nuc=1e-20",
        "w=0&t_reheat=1e5",
        "alpha=inf",
        "theory=envelope&alpha=inf",
        "theory=bulk-flow&alpha_star=1",
        "bounce=example&view=action",
        "view=action",
    ],
)
def test_a_partial_link_is_completed(query):
    asked = dict(parse_qsl(query))
    app = opened(**asked)
    assert not app.error
    assert state(app).items() > asked.items()


@pytest.mark.parametrize(
    ("option", "typed", "means"),
    [
        (T_NUC, "1 TeV", "1000"),
        (T_NUC, "100MeV", "0.1"),
        (T_NUC, "2,5 gev", "2.5"),
        (T_NUC, "3 meV", "3e-12"),
        (T_NUC, "10^3", "1000"),
        (T_NUC, "10^-2 TeV", "10"),
        (T_NUC, "10^2.5", "316.227766017"),
        (T_NUC, "1 000", "1000"),
        (ALPHA, "0,5", "0.5"),
        (ALPHA, "0,125", "0.125"),
        (ALPHA, "3.2×10⁻²", "0.032"),
        (ALPHA, "5%", "0.05"),
        (ALPHA, "1/3", "1/3"),
        (ALPHA, "1.000", "1.000"),
        (ALPHA, "1 TeV", "1 TeV"),
        (T_NUC, "5 kg", "5 kg"),
    ],
)
def test_typed_numbers(option, typed, means):
    assert plain_text(option, typed) == means


def test_a_comma_that_may_group_thousands_is_not_guessed():
    with pytest.raises(InputError, match=r"may mean 1500 or 1\.5"):
        plain_text(T_NUC, "1,500")


@pytest.mark.parametrize(
    ("query", "shown"),
    [("t_nuc=0.1", True), ("t_nuc=1000", False), ("t_nuc=0.1&nanograv=off", False), ("t_nuc=0.1&curves=SKA", False)],
)
def test_nanograv_shows_beside_a_peak_in_its_band_unless_the_link_names_its_curves(query, shown):
    assert ("NANOGrav" in opened(**dict(parse_qsl(query))).session_state["pages/explorer.py"].result.curves) == shown


def test_a_commands_simulation_opens_in_its_view():
    params = state(opened(method="simulation", rtol="0.1"))
    assert (params["view"], params["simulation_rtol"], params["rtol"]) == ("simulation", "0.1", "0.003")

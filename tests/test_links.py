"""What links mean, without a browser."""

import pytest
from dashboard import ROOT
from numpy.testing import assert_allclose
from streamlit.testing.v1 import AppTest

from bubblegw.charts.numbers import pretty
from bubblegw.checks import as_typed
from bubblegw.history.models import MODELS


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
def test_a_link_is_kept_and_completed(query, view):
    app = opened(**query, view=view)
    assert not app.error
    assert state(app).items() > query.items()
    assert len(app.get("bidi_component")) == 1 + (view == "history")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"beta_over_h": "3"}, "above 4"),
        ({"beta_over_h": "inf"}, "falls as"),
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
def test_a_spoilt_link_says_why_and_shows_the_example(query, words):
    app = opened(**query)
    (error,) = app.error
    assert "spoilt" in error.value and words in error.value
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


def test_links_and_pins_that_name_no_theory_are_the_papers():
    app = opened(alpha="100", pin1="beta_over_h=9&alpha=30&t_nuc=50")
    assert state(app)["theory"] == "paper" and "theory=paper" in state(app)["pin1"]
    assert "theory = envelope" in app.warning[0].value


def test_changing_the_theory_keeps_the_transition():
    app = opened(theory="envelope", alpha="1e8", t_reheat="100", g_star="100")
    assert not app.radio(key="theory").set_value("paper").run().error
    assert_allclose(float(state(app)["t_star"]), 1, rtol=0.03, atol=0)
    assert "t_reheat" not in state(app)

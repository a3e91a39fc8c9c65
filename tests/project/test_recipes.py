"""A theory and a source are each one class and one line, as docs/developing.md says. These are that page's own."""

import json
import re
import sys
from types import ModuleType

import numpy as np
import pytest
from numpy.testing import assert_allclose
from streamlit.testing.v1 import AppTest

import bubblegw
from bubblegw import InputError, Transition, Transitions
from bubblegw.collisions.theories import THEORIES
from bubblegw.results.sweep import Sweep
from bubblegw.today.options import T_NUC
from bubblegw.today.sources import SOURCES
from tests.released.answers import opened
from tests.support.paths import ROOT

WEAK = {"beta_over_h": 20, "alpha_star": 0.05, "t_nuc": 1000}
FLAGS = "--beta-over-h 20 --alpha-star 0.05 --t-nuc 1000 --format json"
F = np.geomspace(1e-6, 10, 15)
LISA = bubblegw.DETECTORS["LISA"]


@pytest.fixture
def follow(monkeypatch):
    """Runs the code under a heading of the manual, and takes its entry out of the tables again afterwards."""
    before = [(table, dict(table)) for table in (THEORIES, SOURCES)]

    def run(heading):
        page = (ROOT / "docs" / "developing.md").read_text(encoding="utf-8")
        monkeypatch.setitem(sys.modules, "recipe", module := ModuleType("recipe"))
        exec(re.search(rf"## {heading}\n.*?```py\n(.*?)```", page, re.DOTALL)[1], vars(module))

    yield run
    for table, entries in before:
        table.clear()
        table.update(entries)


def explorer(**query):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
    app.query_params.update({"vegas": "off"} | query)
    assert not app.run().exception and not app.error
    return app


def test_a_theory_with_a_parameter_reaches_everywhere(follow, cli, tmp_path):
    follow("Adding a theory")
    # The same physics by another road: the paper's theory has this decay as an option.
    truth = {m: Transition(**WEAK, vacuum_decay=m) for m in (0.5, 1, 2)}
    for m, keywords in ((1, {}), (2, {"fading": 2})):
        assert_allclose(
            Transition(**WEAK, theory="fading", **keywords).omega_h2(F), truth[m].omega_h2(F), rtol=1e-12, atol=0
        )
        assert_allclose(
            Transitions(**WEAK, theory="fading", **keywords).omega_h2(F), truth[m].omega_h2(F), rtol=1e-4, atol=0
        )
    shapes = (
        bubblegw.shape(1, beta_over_h=20, **more).total
        for more in ({"theory": "fading", "fading": 2}, {"vacuum_decay": 2})
    )
    assert_allclose(*shapes, rtol=1e-12, atol=0)
    with pytest.raises(InputError, match="theory = paper has no fading"):
        Transition(**WEAK, fading=2)

    found = json.loads(cli(f"spectrum {FLAGS} --theory fading --fading 2").out)
    assert_allclose(found["peak_omega_h2"], truth[2].peak_omega_h2, rtol=1e-12, atol=0)
    assert "from 0 to 4" in cli(f"spectrum {FLAGS} --theory fading --fading 5", code=2).err
    (tmp_path / "points.csv").write_text("label,fading\nA,0.5\nB,2\n", encoding="utf-8")
    rows = json.loads(cli(f"scan {tmp_path.as_posix()}/points.csv {FLAGS} --theory fading").out)
    assert_allclose(
        [row["snr_lisa"] for row in rows], [LISA.snr(truth[m].omega_h2) for m in (0.5, 2)], rtol=1e-9, atol=0
    )

    assert "0: Fading vacuum" in opened("/?vegas=off", ROOT / "app.py")["curves"]  # the default page, with no table
    app = explorer()
    app.radio(key="theory").set_value("fading").run().text_input(key="box fading").set_value("2").run()
    link = app.session_state["pages/explorer.py"]
    assert_allclose(link.result.snr["LISA"], LISA.snr(truth[2].omega_h2), rtol=1e-9, atol=0)
    assert not app.radio(key="theory").set_value("envelope").run().error and "fading" not in link.params
    for view in ("theories", "shape", "history", "simulation"):
        explorer(theory="fading", fading="2", view=view)


def hum(transition, f, loudness):
    """The recipe's formula, from a transition's public attributes."""
    x = f / (50 * transition.hubble_frequency_hz)
    return loudness * transition.dilution * (transition.alpha_star / transition.beta_over_h) ** 2 * x**3 / (1 + x**7)


def test_a_source_reaches_everywhere(follow, cli, tmp_path):
    follow("Adding a source")
    alone = Transition(**WEAK)
    assert list(alone.outcome.sources) == ["collisions"]

    def truth(f, loudness=0.1):
        return alone.omega_h2(f) + hum(alone, f, loudness)

    both = Transition(**WEAK, sources="all", kappa=1)  # which leaves nothing to the fluid
    assert_allclose(both.omega_h2(F), truth(F), rtol=1e-12, atol=0)
    assert_allclose(both.omega_h2(F, source="hum"), hum(alone, F, 0.1), rtol=1e-12, atol=0)
    dense = np.geomspace(1e-12, 1e6, 400_001)
    assert_allclose(
        [both.peak_frequency_hz, both.peak_omega_h2],
        [dense[truth(dense).argmax()], truth(dense).max()],
        rtol=2e-4,
        atol=0,
    )
    assert_allclose(both.integrated_omega_h2, np.trapezoid(truth(dense), np.log(dense)), rtol=1e-4, atol=0)
    with pytest.raises(InputError, match="belongs to another source"):
        Transition(**WEAK, sources="collisions", loudness=0.5)

    levels = [0.01, 0.9]
    snrs = [LISA.snr(lambda f, level=level: truth(f, level)) for level in levels]
    many = Transitions(**WEAK, kappa=1, loudness=levels)
    assert_allclose(many.omega_h2(F), [truth(F, level) for level in levels], rtol=1e-4, atol=0)
    assert_allclose(bubblegw.snr(many, LISA), snrs, rtol=1e-3, atol=0)
    dragged = Sweep(Transition(**WEAK | {"t_nuc": 5}, kappa=1, loudness=0.9), T_NUC, np.array([1000.0]))
    assert_allclose(dragged.outcome.total.snrs([LISA]), [snrs[1:]], rtol=1e-3, atol=0)

    found = json.loads(cli(f"spectrum {FLAGS} --kappa 1 --loudness 0.9").out)
    assert_allclose(found["omega_h2_hum"], hum(alone, np.array(found["frequency_hz"]), 0.9), rtol=1e-12, atol=0)
    (tmp_path / "points.csv").write_text("label,loudness\nA,0.01\nB,0.9\n", encoding="utf-8")
    for flag, wanted in (
        ("--sources all --kappa 1", snrs),
        ("", [LISA.snr(alone.omega_h2)] * 2),
    ):  # a column alone adds no source
        rows = json.loads(cli(f"scan {tmp_path.as_posix()}/points.csv {FLAGS} {flag}").out)
        assert_allclose([row["snr_lisa"] for row in rows], wanted, rtol=1e-3, atol=0)

    page = opened("/?vegas=off&sources=all&kappa=1", ROOT / "app.py")
    assert page["params"]["loudness"] == 0.1 and {"0: Hum", "0: Collisions"} <= page["curves"].keys()
    assert_allclose(page["curves"]["0: Total"][-1], both.peak_omega_h2, rtol=2e-2, atol=0)  # half a step of the drawing
    app = explorer(sources="all", kappa="1")
    app.session_state["section settings"] = True
    app.run().session_state["section settings"] = True
    app.text_input(key="box loudness").set_value("0.9").run()
    assert_allclose(app.session_state["pages/explorer.py"].result.snr["LISA"], snrs[1], rtol=1e-9, atol=0)
    assert opened("/reach?sources=all&detectors=LISA", ROOT / "app.py")["params"]["loudness"] == 0.1

"""An option is declared once, and a model is one class: both recipes of docs/developing.md, tried for real."""

import inspect
import json
import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import dataclass, fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import InputError, Transition, Transitions, ValidityWarning
from bubblegw.base.parameters import parameter
from bubblegw.collisions.jobs import BandGoal, Vegas
from bubblegw.collisions.method_options import OF_METHOD, ORDER
from bubblegw.collisions.options import model_parameters, shape_options
from bubblegw.history.models import MODELS
from bubblegw.history.nucleation import Nucleation
from bubblegw.history.piecewise import Piecewise
from bubblegw.history.rates import LATEST
from bubblegw.jobs import ledger
from tests.released.answers import opened
from tests.support.described import make_history
from tests.support.paths import ROOT

WEAK = {"beta_over_h": 20, "alpha_star": 0.05, "t_nuc": 1000}


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (bubblegw.shape, (*shape_options(), *OF_METHOD, ORDER)),
        (Transition, Transition.options()),
        (Transitions, Transitions.options()),
    ],
)
def test_signatures_hold_the_declared_options(function, options):
    keywords = set(inspect.signature(function).parameters) - {"k", "progress", "parameters"}
    assert keywords | {option.name for option in model_parameters()} == {option.name for option in options}


def test_errors_carry_their_option_and_value():
    for changes, option, value in (({"kappa": 2}, "kappa", 2), ({"width": 1}, "width", 1), ({"alpha": 1}, "alpha", 1)):
        with pytest.raises(InputError) as raised:
            Transition(**WEAK | changes)
        assert (raised.value.option, raised.value.value) == (option, value)
    with pytest.raises(TypeError, match="Did you mean kappa"):
        Transition(**WEAK, kapa=1)


@pytest.mark.parametrize("kind", [Transition, Transitions])
@pytest.mark.parametrize(
    ("attribute", "value", "same"),
    [
        ("kappa", 0.3, {"kappa": 0.3}),
        ("t_nuc_gev", 5, {"t_nuc": 5}),
        ("t_star_gev", 5, {"t_nuc": None, "t_star": 5}),
        ("h_nuc_gev", 1e-9, {"t_nuc": None, "h_nuc": 1e-9}),
        ("alpha", 0.01, {"alpha_star": None, "alpha": 0.01}),
        ("beta_over_h", 7, {"beta_over_h": 7}),
    ],
)
def test_an_attribute_takes_effect(kind, attribute, value, same):
    changed, fresh = pickle.loads(pickle.dumps(kind(**WEAK))), kind(**WEAK | same)
    setattr(changed, attribute, value)
    assert_allclose(changed.omega_h2([1e-5, 1e-2]), fresh.omega_h2([1e-5, 1e-2]), rtol=1e-12, atol=0)
    assert changed.t_star_gev == fresh.t_star_gev


@pytest.mark.parametrize("kind", [Transition, Transitions])
def test_or_it_refuses_and_nothing_changes(kind):
    transition = kind(**WEAK)
    before = transition.peak_omega_h2
    for name in ("h_star_gev", "peak_omega_h2", "dilution", "warnings"):
        with pytest.raises(AttributeError, match="is a result"):
            setattr(transition, name, 1.0)
    for name, value in (("kappa", 2), ("beta_over_h", 1), ("t_reheat_gev", 5), ("width", 1)):
        with pytest.raises(InputError, match=name.removesuffix("_gev")):
            setattr(transition, name, value)
    transition.my_label = "A"
    assert (transition.peak_omega_h2, transition.my_label) == (before, "A")
    with pytest.warns(ValidityWarning):
        transition.alpha_star = 0.3
    assert transition.warnings


def test_many_transitions_have_the_attributes_of_one():
    one, many = Transition(**WEAK), Transitions(**WEAK | {"t_nuc": [1000, 1000]})
    of_one_curve = {
        "curve",
        "curve_omega_h2",
        "delta",
        "description",
        "outcome",
        "converted",
        "fit_omega_h2",
        "fluid_profile",
        "history",
        "plasma",
        "timeline",
    }
    assert {name for name in dir(one) if name[0] != "_"} - set(dir(many)) == of_one_curve
    for name in ("kappa", "h_nuc_gev", "h_star_gev", "hubble_frequency_hz", "dilution", "amplitude"):
        assert_allclose(getattr(many, name), [getattr(one, name)] * 2, rtol=1e-6, atol=0, strict=True)


def test_every_field_of_a_problem_is_in_its_key():
    problem, other = make_history(beta_over_h=20).problem, make_history(model="delta", beta_over_h=9).problem
    for field in fields(problem):
        value = {"rate": other.rate, "theory": "another"}.get(field.name, other.weight)
        assert replace(problem, **{field.name: value}).key != problem.key


@dataclass(frozen=True)
class Ramp(Nucleation):
    summary = "The rate switches on, and grows as a power of time."
    why_bounded = "the rate cannot switch on before the Big Bang"

    power: float = parameter("Power", "The power.", low=0, high=9, why="it is a power", example=2.0, slider=(0.1, 9))

    @property
    def least_tau_star(self):
        return self.power + 4

    def rate(self, tau_star):
        n = self.power + 4  # I₁ = (1 + t/n)ⁿ
        height = (n - 1) * (n - 2) * (n - 3) / (8 * np.pi * n**3)
        return Piecewise(lambda t: height * np.maximum(1 + t / n, 0) ** self.power, np.linspace(-n, LATEST, 14))


@dataclass(frozen=True)
class PlainRamp(bubblegw.Nucleation):
    power: float = bubblegw.parameter("Power", "The power.", low=0, high=9, why="it is a power")
    tau_range = (0, 10)

    def density(self, tau):
        return tau**self.power


@pytest.mark.parametrize("power", [0, 2.5, 9])
@pytest.mark.parametrize("theory", ["paper", "envelope"])
def test_a_density_in_any_unit_is_the_model_that_is_scaled_by_hand(power, theory):
    plain, scaled = (Transition(**WEAK, theory=theory, model=model(power)) for model in (PlainRamp, Ramp))
    assert_allclose(PlainRamp(power).least_tau_star, power + 4, rtol=1e-6, atol=0)
    assert_allclose(plain.omega_h2([1e-5, 1e-3, 0.1]), scaled.omega_h2([1e-5, 1e-3, 0.1]), rtol=1e-4, atol=0)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"density": lambda self, tau: tau}, "tau_range = None"),
        ({"tau_range": (0, 1)}, "give it a method density"),
        ({"tau_range": (0, 1), "density": lambda self, tau: 1e-3}, "does not complete within tau_range"),
    ],
)
def test_an_unfinished_model_is_told_what_it_lacks(members, words):
    with pytest.raises(bubblegw.InputError, match=words):
        Transition(**WEAK, model=type("Mine", (Nucleation,), members)())


def test_a_models_class_is_told_from_an_instance():
    with pytest.raises(bubblegw.InputError, match="give an instance"):
        Transition(**WEAK, model=PlainRamp)


@pytest.mark.slow
def test_a_model_with_its_own_parameter_reaches_everywhere(monkeypatch, cli, tmp_path):
    truth = {power: Transition(**WEAK, model=Ramp(power)).peak_omega_h2 for power in (1, 2)}
    assert truth[1] != truth[2]
    monkeypatch.setitem(MODELS, "ramp", Ramp)

    assert Transition(**WEAK, model="ramp", power=1).peak_omega_h2 == truth[1]
    assert_allclose(Transitions(**WEAK, model="ramp", power=1).peak_omega_h2, truth[1], rtol=1e-4, atol=0)
    flags = "--beta-over-h 20 --alpha-star 0.05 --t-nuc 1000 --model ramp --format json"
    assert json.loads(cli(f"spectrum {flags} --power 2").out)["peak_omega_h2"] == truth[2]
    assert "from 0 to 9" in cli(f"spectrum {flags} --power 10", code=2).err
    (tmp_path / "points.csv").write_text("label,power\nA,1\nB,2\n")
    rows = json.loads(cli(f"scan {tmp_path}/points.csv {flags}").out)
    assert_allclose([row["peak_omega_h2"] for row in rows], list(truth.values()), rtol=1e-9, atol=0)

    page = opened("/?model=ramp&vegas=off", ROOT / "app.py")
    assert page["params"]["power"] == 2
    assert_allclose(page["curves"]["0: Exact"][-1], truth[2], rtol=5e-3, atol=0)

    history = make_history(model="ramp", power=1, beta_over_h=20)
    assert ledger.read_note(ledger.write_note("ann", job := Vegas(history, 1), BandGoal(0.1, 1, 2)))[1].key == job.key


@pytest.mark.slow
def test_a_new_option_of_the_transition_reaches_everywhere(tmp_path):
    shutil.copytree(ROOT / "bubblegw", tmp_path / "bubblegw", ignore=shutil.ignore_patterns("__pycache__"))
    declaration = (
        'BOOST = Number("boost", "Boost", "", low=1, high=9, why="it is a test", default=1.0, per_point=True)\n'
    )
    keyword = "        boost: Value = None,\n        t_reheat:"
    for name, old, new in (
        ("options", "OF_TODAY = (", f"{declaration}OF_TODAY = (BOOST, "),
        ("description", "\n\nValues", "\nfrom bubblegw.today.options import BOOST\n\nValues"),
        ("description", "given[KAPPA]", "given[KAPPA] * given[BOOST] ** 0.5"),
        ("transition", "        t_reheat:", keyword),
        ("transitions", "        t_reheat:", keyword),
    ):
        path = tmp_path / "bubblegw" / "today" / f"{name}.py"
        path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    (tmp_path / "points.csv").write_text("Tn,alpha_star,beta/H,boost\n1000,0.05,20,4\n")
    script = f"""
import json
from tests.released.answers import opened, run
flags = "--beta-over-h 20 --alpha-star 0.05 --t-nuc 1000 --boost 2 --format json"
print(json.loads(run("spectrum " + flags)[1])["peak_omega_h2"])
print(json.loads(run("scan {tmp_path.as_posix()}/points.csv --format json")[1])[0]["peak_omega_h2"])
print(opened("/?boost=8&vegas=off", {str(ROOT / "app.py")!r})["curves"]["0: Exact"][-1])
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    ratios = np.array(done.stdout.split(), dtype=float) / Transition(**WEAK).peak_omega_h2
    assert_allclose(ratios, [2, 4, 8], rtol=5e-3, atol=0, err_msg=done.stderr)

"""Forecasts against separate code, exact limits and the full likelihood; and the SNR of a strong signal."""

import csv
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import DETECTORS, InputError, Transition, forecast
from bubblegw.base.options import read
from bubblegw.inference import fisher
from bubblegw.inference.forecasts import Forecaster, forecast_options
from bubblegw.inference.searches import search_of
from tests.support.paths import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")
ROWS = list(csv.DictReader((ROOT / "tests" / "reference" / "forecasts.csv").read_text(encoding="utf-8").splitlines()))
LOUD = {"theory": "envelope", "beta_over_h": 100, "alpha": 1e10, "t_reheat": 1000, "years": 4}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['theory']}-{row['beta_over_h']}")
def test_reference(row):
    options = {name: row[name] for name in ("theory", "beta_over_h", "alpha", "t_reheat", "kappa", "years")}
    found = forecast(**options, free=row["free"].split())
    wanted = [float(row[name]) for name in ("sigma_ln_first", "sigma_ln_second", "correlation")]
    assert_allclose([*found.sigma_ln.values(), found.correlation[0, 1]], wanted, rtol=0.01, atol=0)
    assert found.combinations == []


def test_without_its_foreground_a_network_measures_the_height_to_one_over_the_snr():
    detector, transition = DETECTORS["DECIGO"], Transition(beta_over_h=100, alpha=0.01, t_star=1e4)
    search = search_of(detector)
    truth = transition.omega_h2(search.frequency_hz)
    by_height = search.jacobian(truth, truth, np.ones((1, len(truth))), np.zeros(1))[:, 0]
    assert np.linalg.norm(by_height) == pytest.approx(detector.snr(transition.omega_h2), rel=1e-6, abs=0)
    found = forecast(beta_over_h=100, alpha=0.01, t_star=1e4, free="kappa", detector="decigo")
    assert 1 < 2 * found.sigma_ln["kappa"] * found.snr < 5 and found.warnings == ()  # h²Ω goes as κ²


def test_each_channel_of_a_triangle_has_twice_the_curves_noise():
    detector, transition = DETECTORS["LISA"], Transition(beta_over_h=100, alpha=1e-3, t_star=1e3)
    search = search_of(detector)
    assert_allclose(search.noises.sum(axis=0), 2 * detector.noise_omega_h2(search.frequency_hz), rtol=1e-12, atol=0)
    assert forecast(beta_over_h=100, alpha=1e-3, t_star=1e3, free="kappa").sigma_ln["kappa"] > 0.7 / detector.snr(
        transition.omega_h2
    )


def test_the_errors_are_those_of_the_full_likelihood():
    found = Forecaster(read(forecast_options(), LOUD))
    for direction, sigma in zip(np.eye(2), found.forecast.sigma_ln.values(), strict=True):
        rises = [fisher.best_fit(found.spectra, found.truth, (direction, n * sigma))[1] for n in (-2, 2)]
        assert np.mean(rises) == pytest.approx(4, rel=0.02, abs=0)  # the two sides' mean is free of the skew


@pytest.mark.parametrize("theory", ["envelope", "dissipative"])
@pytest.mark.parametrize("speed", [20, *(pytest.param(each, marks=pytest.mark.slow) for each in (100, 300))])
def test_three_parameters_are_degenerate_and_nothing_depends_on_the_step(theory, speed, monkeypatch):
    options = LOUD | {"theory": theory, "beta_over_h": speed, "free": "beta_over_h,t_reheat,kappa"}
    found = forecast(**options)
    assert any("degenerate" in text and "× t_reheat" in text for text in found.warnings)
    # The peak's frequency goes as β T, and its height as (κ/β)², up to terms of order H/β.
    powers = np.array([list(each["powers"].values()) for each in found.combinations])
    assert np.abs(powers @ [1, -1, 1]).max() < 3 / speed + 0.01 and len(powers) == 2
    monkeypatch.setattr(fisher, "STEP", 0.004)
    again = forecast(**options)
    errors = ([*each.sigma_ln.values(), *(c["sigma_ln"] for c in each.combinations)] for each in (found, again))
    first, second = np.array(list(errors), dtype=float)
    both = np.isfinite(first + second)
    assert both.sum() >= 2
    assert_allclose(first[both], second[both], rtol=0.03, atol=0)


def test_a_parameter_without_effect_leaves_the_others_their_errors():
    two, three = forecast(**LOUD), forecast(**LOUD, free=["beta_over_h", "t_reheat", "alpha"])
    assert three.sigma_ln["alpha"] is None and np.isnan(three.correlation[2]).all()
    assert_allclose(list(three.sigma_ln.values())[:2], list(two.sigma_ln.values()), rtol=1e-3, atol=0)


def test_a_loud_signal_tells_the_theories_apart_and_a_faint_one_does_not():
    loud, faint = forecast(**LOUD), forecast(**LOUD, kappa=0.03)
    assert [[each["distinguishable"] for each in x.theories.values()] for x in (loud, faint)] == [
        [True] * 2,
        [False] * 2,
    ]
    assert "leaves out theory = paper" in loud.notes[1]
    weak = forecast(theory="envelope", beta_over_h=50, alpha=0.02, t_reheat=1000).theories["paper"]
    assert weak["two_delta_log_likelihood"] < 0.01 and list(weak["best_fit"]) == ["beta_over_h", "t_star"]


@pytest.mark.parametrize("speed", [100, 200])
def test_freeing_a_parameter_at_the_end_of_its_range_never_worsens_a_fit(speed):
    options = LOUD | {"theory": "dissipative", "beta_over_h": speed}
    two, three = (forecast(**options, free=free).theories for free in (None, "beta_over_h,t_reheat,kappa"))
    assert all(three[name]["two_delta_log_likelihood"] <= 1.001 * two[name]["two_delta_log_likelihood"] for name in two)


def test_a_kink_and_a_signal_that_is_not_seen_are_named():
    at_sound_speed = forecast(beta_over_h=100, alpha=0.1, t_nuc=1000, v_wall=0.58, free="v_wall")
    assert at_sound_speed.sigma_ln == {"v_wall": None} and "kink" in at_sound_speed.warnings[-1]
    assert "ET would not detect" in forecast(**LOUD | {"t_reheat": 1}, detector="ET").warnings[0]


def test_a_free_parameter_may_be_another_way_to_say_what_was_given():
    cold = Transition(**{name: LOUD[name] for name in ("theory", "beta_over_h", "alpha", "t_reheat")}).t_nuc_gev
    found = forecast(**LOUD | {"t_reheat": None, "t_nuc": cold}, free="beta_over_h,t_reheat")
    assert_allclose(list(found.sigma_ln.values()), list(forecast(**LOUD).sigma_ln.values()), rtol=2e-3, atol=0)


def test_a_network_warns_of_a_signal_near_its_noise():
    assert any(
        "not far below the noise of BBO" in text
        for text in forecast(**LOUD | {"t_reheat": 1e4}, detector="BBO").warnings
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"detector": "SKA"}, "pulsar arrays already detect"),
        ({"detector": "LIZA"}, "Did you mean LISA"),
        ({"free": "beta_over_h=5:100"}, "only names"),
        ({"free": "v_wall"}, "only the collisions are computed"),
        ({"free": "kappa", "alpha_inf": 1}, "follows from the friction"),
        ({"free": "r_star_h"}, "has no value"),
        ({"free": "alpha", "alpha": "inf"}, "logarithm"),
        ({"kappa": 0}, "produces no gravitational waves"),
        ({"t_ratio": 0.5}, "does not apply"),
        ({"beta_over_h": [10, 20]}, "one number"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        forecast(**LOUD | options)


def test_the_command(cli, tmp_path):
    command = "forecast " + " ".join(f"--{name.replace('_', '-')} {value}" for name, value in LOUD.items())
    found = json.loads(cli(f"{command} --free t_reheat,beta_over_h --format json").out)
    assert list(found["sigma_ln"]) == ["t_reheat", "beta_over_h"] and found["warnings"] == []
    assert_allclose(
        [found["sigma_ln"]["t_reheat"], found["correlation"][1][0]], [0.0053785, -0.76151], rtol=0.01, atol=0
    )
    degenerate = json.loads(cli(f"{command} --free t_reheat,beta_over_h,kappa --format json").out)
    assert degenerate["sigma_ln"]["kappa"] is degenerate["correlation"][0][1] is None
    assert "distinguishable" in cli(command).out and cli(f"{command} --format csv").out.startswith(
        "parameter,value,sigma_ln"
    )
    for free in ("kappa", "t_reheat,beta_over_h,kappa"):
        cli(f"{command} --free {free} --output '{(tmp_path / 'errors.png').as_posix()}'")
        assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")


def test_a_signal_far_above_the_noise_has_an_snr_of_the_root_of_the_number_of_modes():
    detector = DETECTORS["LISA"]
    limited = detector.snr(lambda f: 1e6 * detector.noise_omega_h2(f), own_variance=True)
    assert limited == pytest.approx(np.sqrt(365.25 * 86400 * np.ptp(detector.band_hz)), rel=1e-4, abs=0)


def test_every_command_notes_an_snr_that_is_overstated_twofold(cli, tmp_path):
    kappas, lisa = np.geomspace(0.01, 1, 25), DETECTORS["LISA"]
    spectra = [
        Transition(theory="envelope", beta_over_h=100, alpha=1e10, t_reheat=1e3, kappa=x).omega_h2 for x in kappas
    ]
    ratios = np.array([lisa.snr(each) / lisa.snr(each, own_variance=True) for each in spectra])
    (table := tmp_path / "points.csv").write_text("name,kappa\n" + "".join(f"a,{x}\n" for x in kappas))
    flags = "--theory envelope --beta-over-h 100 --alpha 1e10 --t-reheat 1e3"
    rows = json.loads(cli(f"scan '{table.as_posix()}' {flags} --format json").out)
    noted, is_clear = np.array(["halve LISA's SNR" in row["note"] for row in rows]), np.abs(ratios / 2 - 1) > 0.03
    assert 0 < noted.sum() < 20 and np.array_equal(noted[is_clear], ratios[is_clear] > 2)
    loud, faint = (json.loads(cli(f"spectrum {flags} --kappa {x} --format json").out) for x in (1, 0.01))
    assert loud["snr"]["LISA"] / loud["snr_with_own_variance"]["LISA"] == pytest.approx(ratios[-1], rel=1e-9, abs=0)
    assert "in LISA" in loud["notes"][0] and faint["notes"] == []
    assert "own variance" in cli("reach --alpha-star 0.1 --detectors LISA").err
    assert "own variance" not in cli("reach --alpha-star 1e-4 --detectors LISA").err


def test_the_exponential_model_stands_in_for_a_bounce_action(cli):
    table = ROOT / "tests" / "reference" / "strong-bounce.csv"
    exact = Transition(bounce=table, theory="envelope")
    same = {"beta_over_h": exact.beta_over_h, "alpha": exact.alpha, "t_star": exact.t_star_gev}
    expected, found = forecast(theory="envelope", **same), forecast(theory="envelope", bounce=table)
    assert found.sigma_ln == expected.sigma_ln and "the exponential model" in found.warnings[0]
    saved = json.loads(cli(f"forecast --theory envelope --bounce '{table.as_posix()}' --format json").out)
    assert saved["sigma_ln"] == expected.sigma_ln
    assert "bounce" not in saved["inputs"] and float(saved["inputs"]["beta_over_h"]) == exact.beta_over_h

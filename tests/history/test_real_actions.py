"""Bounce tables as solvers really write them: with failed rows, rows beyond T_c, and noise."""

import json
import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import AccuracyWarning, InputError, Transition, shape
from bubblegw.charts import action as action_chart
from bubblegw.collisions.integrals.grid import LEVELS
from bubblegw.collisions.integrals.quadrature import integrate, on_grid
from bubblegw.history.action import action_of_columns
from bubblegw.history.outliers import spikes
from tests.support.described import make_history
from tests.support.paths import FILES

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

SMOOTH = {
    "conformal": (np.geomspace(0.01, 3e3, 50), lambda t: 700 / np.log(3e4 / t)),
    "near a pole": (np.linspace(150, 199.5, 60), lambda t: 2 / (1 - t / 200) ** 2),
    "from a spinodal": (np.linspace(40.05, 78, 45), lambda t: 30 * (t - 40) ** 1.5 / (80 - t) ** 2),
    "a minimum": (np.geomspace(5, 300, 25), lambda t: 138 + 60 * np.log(t / 40) ** 2),
}
FEATURES = {
    "a kink": lambda t: 140 + 9 * np.abs(t - 50),
    "a kink between rows": lambda t: 140 + 9 * np.abs(t - 50.4),
    "a step": lambda t: 100 + t + 60 * (t > 50),
    "a narrow dip": lambda t: 200 + t - 120 * np.exp(-((t - 50) ** 2) / 2),
    "a dip between rows": lambda t: 200 + t - 120 * np.exp(-((t - 50.5) ** 2) / 2),
    "a high maximum": lambda t: 140 + 3000 * np.exp(-((t - 60) ** 2) / 50) + t,
    "a minimum in the second row": lambda t: 140 + (t - 31) ** 2,
}


def spectrum(cli, name, flags):
    return json.loads(cli(f"spectrum --bounce {shlex.quote(str(FILES / name))} {flags} --format json").out)


def assert_has(found, t_star, beta_over_h):
    assert_allclose([found["t_star_gev"], found["beta_over_h"]], [t_star, beta_over_h], rtol=5e-4, atol=0)


def test_spikes_are_dropped_and_named(cli):
    found = spectrum(cli, "bounce-spikes.csv", "--theory envelope --alpha 1e5")
    assert_has(found, 0.02772, 21.93)
    assert ["rows 5, 11, 23, 30" in text for text in found["warnings"]] == [True]


def test_rows_beyond_the_pole_are_cut(cli):
    found = spectrum(cli, "bounce-past-tc.csv", "--alpha 0.03")
    assert_has(found, 184.3, 840)
    assert ["pole" in text and "240 GeV" in text for text in found["warnings"]] == [True]


def test_where_both_readings_give_a_transition_both_are_offered(cli):
    path = shlex.quote(str(FILES / "bounce-s3-no-header.txt"))
    assert "either --columns=t,s3_over_t or --columns=t,s3\n" in cli(f"spectrum --bounce {path} --alpha 0.05", 2).err
    assert_has(spectrum(cli, "bounce-s3-no-header.txt", "--alpha 0.05 --columns t,s3"), 54.46, 1130)


@pytest.mark.parametrize("name", SMOOTH)
@pytest.mark.parametrize("noise", [0, 3e-3])
def test_exactly_the_failed_rows_are_found(name, noise):
    (t, action), random = SMOOTH[name], np.random.default_rng(22)
    for _ in range(15):
        values, failed = action(t) * (1 + noise * random.standard_normal(len(t))), np.zeros(len(t), dtype=bool)
        assert not spikes(np.log(t), np.log(values)).any()
        for start in np.arange(6, len(t) - 10, 9) + random.integers(0, 3):
            failed[start : start + random.integers(1, 3)] = True
        values[failed] *= random.choice([1e-3, 0.3, 2.5, 1e6], failed.sum())
        assert spikes(np.log(t), np.log(values)).tolist() == failed.tolist()


@pytest.mark.parametrize("name", FEATURES)
def test_a_real_feature_is_kept(name):
    t = np.arange(30.0, 90)
    action = action_of_columns({"t": t, "s3_over_t": FEATURES[name](t)})
    assert (len(action.t), action.notes) == (len(t), ())


@pytest.mark.parametrize("column", ["s3_over_t", "delta_v"])
@pytest.mark.parametrize(
    ("rows", "value"), [([20, 21, 22, 23, 24], 1.7976931348623157e308), ([-1], 3.0), ([25, 27], 1e4)]
)
def test_other_kinds_of_failure(column, rows, value):
    t, action = SMOOTH["conformal"]
    clean = {"t": t, "s3_over_t": action(t), "delta_v": 1e12 + t**2}
    spoilt = {name: values.copy() for name, values in clean.items()}
    spoilt[column][rows] = value
    found, expected = (Transition(theory="envelope", bounce=table, rtol=1e-2) for table in (spoilt, clean))
    assert_allclose(found.peak_omega_h2, expected.peak_omega_h2, rtol=1e-3, atol=0)
    assert f"Left out {len(rows)} of 50 rows" in found.warnings[0]


@pytest.mark.parametrize("beyond", [lambda t: 2 / (1 - t / 200) ** 2, lambda t: 0.5 + 0 * t, lambda t: 2e4 / (t - 200)])
@pytest.mark.parametrize("shift", [0.1, 0.7, 1.3])
def test_whatever_lies_beyond_the_pole(beyond, shift):
    t = np.arange(150 + shift, 230, 1.5)
    action = action_of_columns({"t": t, "s3_over_t": np.where(t < 200, 2 / (1 - t / 200) ** 2, beyond(t))})
    assert 196 < action.t[-1] < 200
    assert not action.spikes[0].size


def test_the_plot_shows_what_was_dropped():
    t = np.arange(150.3, 230, 1.5)
    values = 2 / (1 - t / 200) ** 2 * np.where(np.arange(len(t)) == 10, 1e9, 1)
    chart = action_chart.chart(action_of_columns({"t": t, "s3_over_t": values}))
    dropped = {mark.name: mark for mark in chart.marks if mark.name.startswith("Dropped")}
    assert dropped["Dropped as spikes: 1"].x.tolist() == [t[10]]
    (beyond,) = (mark for name, mark in dropped.items() if "beyond the pole" in name)
    assert beyond.x[-20:].tolist() == t[t > 200].tolist()
    assert all(np.all(mark.y < chart.y.limits[1]) and np.all(mark.x < chart.x.limits[1]) for mark in dropped.values())


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("s3_over_t", -np.arange(1.0, 51), "s3_over_t is negative"),
        ("s3_over_t", np.nan, "s3_over_t is empty"),
        ("s3_over_t", 0, "s3_over_t is 0"),
        ("delta_v", -1e12, "delta_v is negative"),
        ("delta_v", np.nan, "delta_v is empty"),
        ("t", -np.arange(1.0, 51), "t is negative"),
        ("s3_over_t", np.where(np.arange(50) < 45, -1, 150), "too many failed rows: in 45 of 50"),
    ],
)
def test_a_column_is_refused_for_its_own_fault(column, value, words):
    t, action = SMOOTH["conformal"]
    with pytest.raises(InputError, match=words) as refusal:
        shape(1, bounce={"t": t, "s3_over_t": action(t), "delta_v": 1e12 + 0 * t} | {column: value + 0 * t})
    assert "coarse" not in str(refusal.value)


def test_the_warning_about_noise_covers_the_peaks_error():
    t, random = np.geomspace(20, 90, 60), np.random.default_rng(1)
    action = SMOOTH["a minimum"][1](t)

    def transition(values):
        return Transition(bounce={"t": t, "s3_over_t": values, "delta_v": 2e6 + 0 * t}, rtol=1e-2)

    noisy = [transition(action * (1 + 0.01 * random.standard_normal(60))) for _ in range(10)]
    errors = np.abs([each.peak_omega_h2 / transition(action).peak_omega_h2 - 1 for each in noisy])
    stated = [int(re.search(r"height uncertain by up to (\d+)%", each.warnings[0])[1]) / 100 for each in noisy]
    assert np.sum(errors <= stated) >= 9
    assert np.median(stated) < 5 * np.sqrt(np.mean(errors**2))


@pytest.mark.slow
def test_the_slowest_table_needs_no_fine_grid():
    history = make_history(theory="envelope", bounce=FILES / "bounce-slow.csv")
    assert_allclose(history.beta_over_h, 5.58, rtol=1e-3, atol=0)
    found = integrate(history.problem, 1e-4)
    assert found.accuracy < 1e-4
    assert np.array_equal(found.total, on_grid(history.problem, LEVELS[2]).total)
    assert np.all(np.abs(found.total - on_grid(history.problem, LEVELS[3]).total) <= found.error)


@pytest.mark.slow
def test_a_slower_one_says_where_it_stopped():
    t = np.geomspace(1e-10, 3e3, 200)
    table = {"t": t, "s3_over_t": 1400 / np.log(3e4 / t), "delta_v": 1e12 + 0 * t}
    with pytest.warns(AccuracyWarning, match="Give rtol"):
        found = shape([0.01, 1, 9], theory="envelope", bounce=table)
    history = make_history(theory="envelope", bounce=table)
    assert np.all(np.abs(found.total - on_grid(history.problem, LEVELS[3]).total_at(found.k)) <= found.error)
    assert np.all(found.error < 1e-3 * found.total)


POLE_T = np.arange(60.5, 120)
POLE = 9e4 / (100 - POLE_T) ** 2


@pytest.mark.parametrize("row", range(33, 45))
@pytest.mark.parametrize("factor", [0.3, 2, 50])
def test_a_spike_does_not_hide_the_pole(row, factor):
    action = action_of_columns({"t": POLE_T, "s3_over_t": POLE * np.where(np.arange(60) == row, factor, 1)})
    assert 90 < action.t[-1] < 101


@pytest.mark.parametrize("rows", [slice(0, 5), slice(20, 24), slice(18, 25), slice(30, 36)])
@pytest.mark.parametrize("value", [1e10, 1e-5])
def test_a_run_of_failures(rows, value):
    values = POLE[:36].copy()
    values[rows] = value
    found = Transition(bounce={"t": POLE_T[:36], "s3_over_t": values}, alpha=0.03, rtol=1e-2)
    assert_allclose(found.t_star_gev, 73.58, rtol=2e-4, atol=0)
    assert f"Left out {rows.stop - rows.start} of 36" in found.warnings[0]


def test_a_refusal_names_the_rows_that_were_dropped():
    values = POLE[:36] * np.where(np.isin(np.arange(36), [12, 13, 14]), 9, 1)
    with pytest.raises(InputError, match=r"too coarse.*rows 13, 14, 15"):
        Transition(bounce={"t": POLE_T[:36], "s3_over_t": values}, alpha=0.03)

"""Histories from tables of the bounce action."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_trapezoid

from bubblegw import InputError, Transition, ValidityWarning, shape
from bubblegw.collisions.methods import by_quadrature
from bubblegw.history.cosmology import Plasma
from tests.support.described import make_history
from tests.support.expected import curves, label
from tests.support.paths import REFERENCE

FIXED = Plasma(106.75)
T = np.geomspace(20, 90, 60)


def falling(t):
    return 140 * (t / 30) ** 0.2


def dipping(depth):
    return lambda t: depth + 150 * np.log(t / 60) ** 2


def gamma(t, action):
    return t**4 * (action / (2 * np.pi)) ** 1.5 * np.exp(-action)


def numbers(plasma=FIXED, t_ratio=None, **columns):
    history = make_history(bounce=columns, g_star=plasma.g_star, t_ratio=t_ratio)
    return np.array([history.thermal.t_nuc_gev, history.thermal.t_star_gev, history.beta_over_h])


def obvious(action, hot, cold, plasma=FIXED, t_ratio=1.0):
    """T_nuc, T* and β/H* from the action as a function, by the trapezoid rule on a very fine grid."""
    t = np.geomspace(hot, cold, 200_001)
    a, hubble = plasma.scale_factor(t / t_ratio), plasma.hubble(t / t_ratio)
    tau = cumulative_trapezoid(1 / (a * hubble), np.log(a), initial=0)
    integrals = [a**4 * gamma(t, action(t))]
    for _ in range(4):
        integrals.append(cumulative_trapezoid(integrals[-1], tau, initial=0))

    def where_one(rising, values):
        return np.interp(0, np.log(np.maximum.accumulate(rising) + 1e-300), values)

    volume, spheres = 8 * np.pi * integrals[4], 4 * np.pi / 3 * integrals[1] / (a * hubble) ** 3
    t_star, speed = where_one(volume, t / t_ratio), where_one(volume, 8 * np.pi * integrals[3] / (a * hubble))
    return np.array([max(where_one(spheres, t / t_ratio), t_star), t_star, speed])


@pytest.mark.parametrize(("row", "columns"), curves("bounce-expected", "k", "single", "double"), ids=label)
def test_reference_tables(row, columns):
    options = {"bounce": REFERENCE / row["file"], "g_star": row["g_star"]}
    found, result = Transition(**options, alpha_star=0.01), shape(columns[0], **options)
    for name in ("t_nuc_gev", "t_star_gev", "beta_over_h"):
        assert_allclose(getattr(found, name), row[name], rtol=2e-3, atol=0)  # twice the reference's accuracy
    assert_allclose([result.single, result.double], columns[1:], rtol=2e-3, atol=0)


@pytest.mark.parametrize(
    ("action", "t", "options"),
    [
        (falling, T, {}),
        (falling, np.sort(np.random.default_rng(1).uniform(20, 90, 40)), {}),
        (falling, np.geomspace(1, 1e4, 50), {}),
        (dipping(130), np.geomspace(10, 200, 80), {}),
        (dipping(146), np.geomspace(10, 200, 80), {}),
        (dipping(150), np.geomspace(5, 200, 80), {}),
        (lambda t: 170 * (t / 0.1) ** 0.2, np.geomspace(0.03, 1, 80), {"plasma": Plasma()}),
        (lambda t: 170 * (t / 0.15) ** 0.2, np.geomspace(0.03, 1, 80), {"plasma": Plasma()}),
        (falling, np.geomspace(3, 90, 60), {"plasma": Plasma(), "t_ratio": 0.01}),
    ],
    ids=["falling", "uneven", "wide", "dip", "shallow-dip", "past-the-dip", "below-qcd", "qcd", "hidden"],
)
def test_against_the_obvious_integration(action, t, options):
    history = make_history(
        bounce={"t": t, "s3_over_t": action(t)},
        g_star=options.get("plasma", FIXED).g_star,
        t_ratio=options.get("t_ratio"),
    )
    # The Standard Model's g*(T) has a step of 1e-3 where its two fits meet, which bubblegw smooths.
    rtol = 1e-3 if options else 1e-5
    assert_allclose(numbers(t=t, s3_over_t=action(t), **options), obvious(action, t[-1], t[0], **options), rtol, atol=0)
    assert history.warnings == ()
    assert by_quadrature(history).accuracy < 1e-5


@pytest.mark.parametrize("supercooling", [1e-2, 1e-4, 1e-6])
def test_very_fast_transitions(supercooling):
    def action(t):
        return 140 * (supercooling / (1 - t / 100)) ** 2

    t = 100 * (1 - supercooling * np.linspace(2, 0.3, 60))
    found, truth = numbers(t=t, s3_over_t=action(t)), obvious(action, t[-1], t[0])
    assert_allclose(100 - found, 100 - truth, rtol=1e-4, atol=0)  # the trapezoid rule's error is near 1e-5


def test_every_form_of_the_action_gives_the_same():
    plain = numbers(t=T, s3_over_t=falling(T))
    assert_allclose(numbers(t=T, s3=T * falling(T)), plain, rtol=1e-7, atol=0)  # rounding, through the fit
    assert_allclose(numbers(t=T, gamma=gamma(T, falling(T))), plain, rtol=1e-7, atol=0)


def test_a_file_with_named_columns(tmp_path):
    np.savetxt(tmp_path / "action.txt", np.column_stack([falling(T), T]))
    found = Transition(bounce=tmp_path / "action.txt", columns="s3_over_t,t", g_star=106.75, alpha=0.01)
    assert_allclose(found.beta_over_h, obvious(falling, 90, 20)[2], rtol=1e-5, atol=0)


def test_shuffled_repeated_and_failed_rows():
    t, action = np.append(T, T[20:25]), falling(np.append(T, T[20:25]))
    action[[18, 26, 30, 35]] = np.nan, np.inf, 0, -1
    order = np.random.default_rng(2).permutation(len(t))
    with pytest.warns(ValidityWarning, match="left out"):
        found = Transition(bounce={"t": t[order], "s3_over_t": action[order]}, g_star=106.75, alpha=0.01)
    assert "Left out 4 of 65 rows" in found.warnings[0]
    assert "5 repeated" in found.warnings[1]
    assert_allclose(found.beta_over_h, obvious(falling, 90, 20)[2], rtol=1e-5, atol=0)


@pytest.mark.parametrize("rows", [30, 2000])
@pytest.mark.parametrize("action", [falling, dipping(140)], ids=["falling", "dip"])
def test_noise_moves_the_speed_by_a_few_percent_at_most(action, rows):
    t, random = np.geomspace(20, 150, rows), np.random.default_rng(3)
    found = [numbers(t=t, s3_over_t=action(t) * random.normal(1, 1e-3, rows))[2] for _ in range(5)]
    assert_allclose(found, obvious(action, 150, 20)[2], rtol=0.03, atol=0)


def test_the_vacuum_energy_sets_the_strength_and_the_weight():
    table = {"t": T, "s3_over_t": falling(T)}
    found = Transition(bounce=table | {"delta_v": 500 * T**2}, g_star=106.75)
    alpha = 500 / (np.pi**2 / 30 * 106.75 * found.t_star_gev**2)
    assert_allclose(found.alpha_star, alpha / (1 + alpha), rtol=1e-8, atol=0)
    t = np.array([-10.0, -1, 2])  # ΔV ∝ a⁻² makes g = a
    assert_allclose(found.history.problem.weight(t), 1 + t / found.beta_over_h, rtol=1e-7, atol=0)
    with pytest.raises(InputError, match="ΔV fixes the strength"):
        Transition(bounce=table | {"delta_v": 500 * T**2}, alpha=0.1)


@pytest.mark.parametrize(
    ("t", "action", "more", "message"),
    [
        (np.geomspace(36, 90, 40), falling, {}, "does not complete"),
        (np.geomspace(10, 200, 80), dipping(175), {}, "does not complete"),
        (np.geomspace(20, 42, 40), falling, {}, "starts too late"),
        (np.geomspace(5, 20, 40), falling, {}, "starts too late"),
        (np.geomspace(20, 90, 5), falling, {}, "too coarse"),
        (np.geomspace(1, 1e4, 9), falling, {}, "too coarse"),
        (T, lambda t: falling(t) * np.where(np.arange(60) >= 50, 0.01, 1), {}, "too coarse|too late"),
        (T, falling, {"delta_v": np.where(T > 50, 1e3, np.nan)}, "lacks ΔV"),
        (T, falling, {"action": T}, "column = 'action' is not known"),
        (T, lambda t: t[1:], {}, "arrays of one length"),
    ],
)
def test_a_table_that_cannot_give_an_answer_says_why(t, action, more, message):
    with pytest.raises(InputError, match=message):
        numbers(t=t, s3_over_t=action(t), **more)


def test_the_paper_refuses_a_vacuum_that_drives_the_expansion():
    with pytest.raises(InputError, match=r"vacuum energy takes over.*theory = envelope"):
        Transition(theory="paper", bounce={"t": T, "s3_over_t": falling(T), "delta_v": np.full(60, 1e9)})


@pytest.mark.parametrize("option", [{"model": "delta"}, {"beta_over_h": 9}, {"w": 0}, {"t_nuc": 9}, {"t_ratio": 2}])
def test_options_that_conflict_with_a_table(option):
    with pytest.raises(InputError, match=f"^{next(iter(option))} = "):
        Transition(bounce={"t": T, "s3_over_t": falling(T)}, alpha=0.01, **option)

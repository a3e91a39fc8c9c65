"""All sources together: the energy budget, the templates, and their sum, for one transition and for many."""

import pickle
from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import InputError, Transition, Transitions, ValidityWarning
from bubblegw.results.sweep import Sweep
from bubblegw.today.options import SPEED
from bubblegw.today.source_options import V_WALL
from tests.support.expected import rows
from tests.support.paths import REFERENCE

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

WEAK = {"beta_over_h": 100, "alpha": 0.1, "t_star": 100}
STRONG = {"beta_over_h": 50, "alpha": 1e4, "t_star": 100}
F = np.geomspace(1e-7, 1e2, 60)
SOURCES = ("collisions", "sound_waves", "turbulence")


def options_of(row):
    return {name.removesuffix("_gev"): value for name, value in row.items()}


def test_the_reference_spectra():
    for _, same in groupby(rows("fluid-today"), lambda row: row["beta_over_h"]):
        for row in same:
            f, *expected = (row.pop(name) for name in ("frequency_hz", *SOURCES[1:]))
            transition = Transition(theory="paper", **options_of(row))
            assert_allclose([transition.omega_h2(f, source=name) for name in SOURCES[1:]], expected, rtol=1e-3, atol=0)


@pytest.mark.parametrize("row", rows("friction"))
def test_the_reference_friction(row):
    options = options_of(row)
    expected = options.pop("kappa")
    assert_allclose(Transition(theory="envelope", **options).kappa, expected, rtol=1e-3, atol=0)
    assert_allclose(Transitions(theory="envelope", **options).kappa, expected, rtol=1e-3, atol=0)


def test_another_codes_stored_result():
    """PT2GWFinder's peak is 19.35 mHz and 1.12·10⁻²⁰. Its fitted κ_v is 3% lower."""
    transition = Transition(alpha=0.001548, beta_over_h=1677, t_star=168.4, g_star=106.75, v_wall=0.9, turbulence=0.5)
    assert_allclose([transition.peak_frequency_hz, transition.peak_omega_h2], [19.35e-3, 1.19e-20], rtol=5e-3, atol=0)


def test_where_kappa_comes_from():
    assert Transition(**WEAK, v_wall=1).kappa == 0
    assert Transition(**WEAK, sources="all", kappa=0.3).kappa == 0.3
    assert_allclose(Transition(**WEAK, alpha_inf=0.04).kappa, 0.6, rtol=1e-12, atol=0)
    assert Transition(**WEAK, alpha_inf=0.2).kappa == Transition(**WEAK, alpha_inf=0.04, alpha_eq=0.07).kappa == 0
    for share in ({"kappa": 0.3}, {"alpha_inf": 0.04}):
        with pytest.warns(ValidityWarning, match="do not run away"):
            slow = Transition(**WEAK, v_wall=0.77, **share)
        assert slow.kappa == 0 and "Jouguet speed of 0.7765" in slow.warnings[0]
        assert Transition(**WEAK, v_wall=0.78, **share).kappa > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": "all"}, "one of kappa, alpha_inf and v_wall is needed"),
        ({"turbulence": 0.2}, "one of kappa, alpha_inf and v_wall is needed"),
        ({"kappa": 0.5, "alpha_inf": 0.01}, "alpha_inf.* does not apply here, because kappa is given"),
        ({"alpha_eq": 0.01}, "needs alpha_inf"),
        ({"sources": "collisions", "v_wall": 0.5}, "belongs to another source, and sources = collisions"),
        ({"v_wall": 0.001}, "from 0.01 to 1"),
        ({"v_wall": 0.2, "alpha": 0.5}, "no steady flow exists"),
        ({"v_wall": 1, "w": 0, "t_star": None, "h_nuc": 1e-10, "t_reheat": 10}, "only for radiation"),
        ({"alpha_inf": 1, "alpha": "inf", "t_star": None, "t_reheat": 10}, "no plasma to cause friction"),
        ({"alpha_inf": 0, "alpha_eq": 1, "alpha": 1e30, "t_star": 1e6}, "too cold"),
    ],
)
@pytest.mark.parametrize("kind", [Transition, Transitions])
def test_what_cannot_be_computed_says_why(kind, options, message):
    with pytest.raises(InputError, match=message):
        kind(**WEAK | options)


def test_the_default_is_the_collisions_alone():
    alone = Transition(**WEAK)
    assert (alone.sources, alone.fluid, alone.kappa_v, alone.shell, alone.regime) == ("collisions", *[None] * 4)
    assert (alone.dominant_source, alone.energy_budget) == (
        "collisions",
        {"walls": 1, "fluid_motion": None, "heat": None},
    )
    assert_allclose(Transition(**WEAK, sources="all", kappa=1).omega_h2(F), alone.omega_h2(F), rtol=1e-14, atol=0)
    with pytest.raises(InputError, match="only the collisions were computed"):
        alone.omega_h2(1e-3, source="sound_waves")


def test_the_sum_and_its_budget():
    both = Transition(**WEAK, v_wall=0.99, kappa=0.4)
    parts = [both.omega_h2(F, source=name) for name in SOURCES]
    assert_allclose(both.omega_h2(F), np.sum(parts, axis=0), rtol=1e-14, atol=0)
    assert_allclose(parts[0], Transition(**WEAK, kappa=0.4).omega_h2(F), rtol=1e-14, atol=0)
    assert_allclose(both.omega_h2_error(F), Transition(**WEAK, kappa=0.4).omega_h2_error(F), rtol=1e-14, atol=0)
    assert_allclose(both.kappa_v, Transition(**WEAK | {"alpha": 0.06}, v_wall=0.99).kappa_v, rtol=1e-12, atol=0)
    assert_allclose(list(both.energy_budget.values()), [0.4, 0.6 * both.kappa_v, 0.6 * (1 - both.kappa_v)], 1e-12, 0)
    assert (both.regime, both.fluid, both.dominant_source) == (
        "detonation",
        "sound",
        SOURCES[np.argmax(np.max(parts, 1))],
    )
    assert_allclose(pickle.loads(pickle.dumps(both)).omega_h2(F), both.omega_h2(F), rtol=0, atol=0)
    assert not Transition(**WEAK, v_wall=0.5, turbulence=0).omega_h2(F, source="turbulence").any()


def test_a_strong_detonation_makes_shells_in_the_dissipative_theory():
    with pytest.warns(ValidityWarning, match="theory = dissipative is used"):
        shells = Transition(**STRONG, alpha_inf=20, alpha_eq=5)
    assert (shells.theory, shells.fluid, shells.dominant_source) == ("dissipative", "shells", "collisions")
    assert shells.kappa < 1e-10 and len(shells.warnings) == 1
    assert_allclose(shells.omega_h2(F), Transition(**STRONG, theory="dissipative").omega_h2(F), rtol=1e-14, atol=0)
    assert Transition(**STRONG, v_wall=1, theory="envelope").theory == Transition(**STRONG).theory == "envelope"
    assert Transition(**STRONG | {"alpha": 5}, v_wall=0.95).fluid == "sound"  # a hybrid


@pytest.mark.parametrize(("alpha", "fluid", "other"), [(0.8, "sound", "shells"), (3, "shells", "sound")])
def test_between_the_simulations_it_says_what_the_other_choice_gives(alpha, fluid, other):
    options = WEAK | {"alpha": alpha, "v_wall": 1, "theory": "dissipative"}
    with pytest.warns(ValidityWarning, match="No simulation covers"):
        (warning,) = Transition(**options).warnings
    assert (
        f"uses fluid = {fluid}. With fluid = {other} the peak is {Transition(**options, fluid=other).peak_omega_h2:.3g}"
        in warning
    )


def test_a_fluid_outside_its_range_is_warned_of():
    assert "only in a strong detonation" in Transition(**WEAK, v_wall=0.5, fluid="shells").warnings[0]
    assert "far beyond" in Transition(**STRONG, theory="dissipative", v_wall=1, fluid="sound").warnings[0]


def test_a_tail_that_hardly_counts_is_not_called_extrapolated():
    options = WEAK | {"theory": "dissipative", "sources": "all"}
    assert Transition(**options, kappa=1e-6).continued_above_hz == np.inf
    assert (
        Transition(**options, kappa=0.9).continued_above_hz
        == Transition(**WEAK, theory="dissipative").continued_above_hz
    )


def test_other_codes_values_are_converted_with_the_friction_and_the_wall_speed():
    given = Transition(r_star_h=0.1 * 0.7, alpha=0.1, t_perc=100, g_star=100, v_wall=0.7)
    light = Transition(r_star_h=0.1, alpha=0.1, t_perc=100, g_star=100)
    assert_allclose(given.beta_over_h, light.beta_over_h, rtol=1e-12, atol=0)
    back = Transition(beta_over_h=given.beta_over_h, alpha=given.alpha, t_star=100, v_wall=0.3)
    assert_allclose(back.r_star_h, 0.1 / np.sqrt(3), rtol=1e-4, atol=0)

    early = Transition(beta_over_h=30, alpha=50, t_perc=100, g_star=100, alpha_inf=20, alpha_eq=1e-14)
    cooling = 100 / early.t_star_gev
    same = {"beta_over_h": early.beta_over_h, "alpha": early.alpha, "t_star": early.t_star_gev, "g_star": 100}
    late = Transition(**same, alpha_inf=20 * cooling**2, alpha_eq=1e-14 * cooling)
    assert cooling > 1.03 and 0.1 < early.kappa < 0.6
    assert_allclose(early.kappa, late.kappa, rtol=1e-10, atol=0)
    early.beta_over_h = early.beta_over_h  # which restates all values at the collisions
    assert_allclose(early.kappa, late.kappa, rtol=1e-6, atol=0)


def test_setting_an_attribute_computes_again():
    transition = Transition(**WEAK)
    transition.v_wall = 0.4
    assert_allclose(transition.omega_h2(F), Transition(**WEAK, v_wall=0.4).omega_h2(F), rtol=0, atol=0)
    transition.v_wall, transition.alpha_inf = 1, 0.05
    transition.kappa = 0.2
    assert_allclose(transition.omega_h2(F), Transition(**WEAK, v_wall=1, kappa=0.2).omega_h2(F), rtol=0, atol=0)


def test_a_bounce_table_has_its_friction_at_the_collisions():
    found = Transition(theory="envelope", bounce=REFERENCE / "strong-bounce.csv", alpha_inf=3)
    assert_allclose(found.kappa, 1 - 3 / found.alpha, rtol=1e-12, atol=0)


def test_peaks_integrals_and_snrs_are_those_of_the_sum():
    random, count = np.random.default_rng(4), 40
    arrays = {
        "beta_over_h": 10 ** random.uniform(1, 4, count),
        "alpha": 10 ** random.uniform(-4, 1, count),
        "t_star": 10 ** random.uniform(-2, 8, count),
        "v_wall": np.where(np.arange(count) % 2, 1, random.uniform(0.05, 0.9, count)),
        "kappa": 10 ** random.uniform(-3, 0, count),
        "turbulence": random.uniform(0, 1, count),
    }
    many = Transitions(**arrays, invalid="nan")
    snrs = {name: bubblegw.snr(many, detector) for name, detector in bubblegw.DETECTORS.items()}
    assert set(many.regime) == {"deflagration", "hybrid", "detonation", ""} and set(many.theory) == {
        "paper",
        "dissipative",
        "",
    }
    for n in range(count):
        if many.reasons[n]:
            assert "No steady flow" in many.reasons[n] and np.isnan(many.kappa_v[n])
            continue
        one = Transition(**{name: values[n] for name, values in arrays.items()})
        f = one.unit_frequency_hz * np.geomspace(1e-6, 1e6, 20_001)
        omega = one.omega_h2(f)
        expected = [f[omega.argmax()], omega.max(), np.trapezoid(omega, np.log(f))]
        for name, value in zip(("peak_frequency_hz", "peak_omega_h2", "integrated_omega_h2"), expected, strict=True):
            assert_allclose([getattr(one, name), getattr(many, name)[n]], value, rtol=2e-3, atol=0)
        assert_allclose(many.omega_h2(F)[n], one.omega_h2(F), rtol=1e-3, atol=0)
        assert (many.dominant_source[n], many.fluid[n], many.regime[n]) == (one.dominant_source, one.fluid, one.regime)
        for name, detector in bubblegw.DETECTORS.items():
            assert_allclose(snrs[name][n], detector.snr(one.omega_h2), rtol=5e-3, atol=0)


@pytest.mark.parametrize(
    ("options", "option", "values"),
    [
        (WEAK | {"v_wall": 0.5}, V_WALL, [0.1, 0.6, 1]),
        ({"r_star_h": 0.1, "alpha": 0.1, "t_perc": 100, "v_wall": 0.5}, V_WALL, [0.1, 0.7, 1]),
        ({"beta_over_h": 30, "alpha": 0.5, "t_perc": 100, "alpha_inf": 0.3}, SPEED, [10, 300]),
    ],
)
def test_a_dragged_slider_gives_the_transitions(options, option, values):
    sweep = Sweep(Transition(**options), option, np.array(values, float))
    each = [Transition(**options | {option.name: value}) for value in values]
    for name in ("peak_frequency_hz", "peak_omega_h2", "kappa", "kappa_v"):
        assert_allclose(getattr(sweep, name), [getattr(one, name) for one in each], rtol=2e-3, atol=0)

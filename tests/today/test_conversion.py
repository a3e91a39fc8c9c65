"""Other codes' definitions of the transition rate, the strength and the temperature."""

import csv
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from bubblegw import DETECTORS, InputError, Transition, Transitions, ValidityWarning, snr
from bubblegw.history import linear_action
from tests.support.paths import FILES, REFERENCE

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

ROWS = list(csv.DictReader((REFERENCE / "conventions.csv").read_text().splitlines()))
RESULTS = ("t_perc_gev", "alpha_perc", "r_star_h", "beta_over_h_action")


def close(found, expected, rtol):
    assert_allclose(found, expected, rtol=rtol, atol=0)


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("kind", [Transition, Transitions])
@pytest.mark.parametrize("theory", ["paper", "bulk-flow"])
def test_a_separate_solver_gives_the_same(row, kind, theory):
    time = "t_perc" if row["values_at"] == "percolation" else "t_nuc"
    given = {row["speed"]: float(row["value"]), "alpha": float(row["alpha"]), time: 50}
    found = kind(theory=theory, values_at=row["values_at"], g_star=100, **given)
    expected = [float(row[name]) for name in ("beta_over_h_star", "alpha_at_star", "t_star_over_t")]
    close([found.beta_over_h, found.alpha, found.t_star_gev / 50], expected, 1e-4)
    assert getattr(found, f"{time}_gev") == 50


def test_the_shipped_table_is_what_the_solver_makes():
    assert_allclose(np.load(linear_action.TABLE), linear_action.tabulate(), rtol=0, atol=1e-6)


@pytest.mark.parametrize("moment", ["percolation", "nucleation"])
def test_the_limits_are_b_plus_4_and_b_minus_4(moment):
    b = np.array([30, 300, 3e4])
    weak, strong = (Transitions(values_at=moment, beta_over_h=b, alpha=a, h_nuc=1e-10) for a in (1e-12, np.inf))
    assert_allclose(weak.beta_over_h - b, 4, rtol=0, atol=1e-4)
    assert_allclose(strong.beta_over_h - b, -4, rtol=0, atol=0.13)  # the expansion slows down as the vacuum goes


def test_the_separation_in_a_fast_transition():
    close(Transition(beta_over_h=1e7, alpha=0.1, t_star=10).r_star_h * 1e7, (8 * np.pi / 0.28823) ** (1 / 3), 1e-5)


@pytest.mark.parametrize("theory", ["paper", "envelope"])
def test_round_trips(theory):
    random = np.random.default_rng(22)
    speed, alpha, t = 4 + 10 ** random.uniform(-2, 7, 4000), *10 ** random.uniform([-6, -3], [12, 6], (4000, 2)).T
    first = Transitions(theory=theory, beta_over_h=speed, alpha=alpha, t_star=t)
    there = {"theory": theory, "alpha": first.alpha_perc, "t_perc": first.t_perc_gev}
    for back in (
        Transitions(beta_over_h=first.beta_over_h_action, **there),
        Transitions(r_star_h=first.r_star_h, **there),
        Transitions(**first.given_at("nucleation").keywords()),
    ):
        close([back.beta_over_h, back.alpha, back.t_star_gev], [speed, alpha, t], 1e-4)
        close(
            [back.r_star_h, back.alpha_perc, back.t_perc_gev],
            [first.r_star_h, first.alpha_perc, first.t_perc_gev],
            1e-4,
        )


def action_with_curvature(s_over_t, hot, cold, delta_v):
    t = np.geomspace(cold, hot, 120)
    return {"t": t, "s3_over_t": s_over_t(t), "delta_v": np.full_like(t, delta_v)}


ACTIONS = [
    REFERENCE / "strong-bounce.csv",
    FILES / "bounce-supercooled.csv",
    action_with_curvature(lambda t: 700 / np.log(3e4 / t), 3e3, 1e-2, 1e12),
    action_with_curvature(lambda t: 40 * (t / 100) / (1 - t / 130) ** 2, 110, 40, 1e8),
    action_with_curvature(lambda t: 2 / (1 - t / 200) ** 2, 190, 160, 8e8),
]


@pytest.mark.parametrize("action", ACTIONS)
def test_an_action_reduced_to_three_numbers_gives_its_own_peak_back(action):
    whole = Transition(theory="envelope", bounce=action, g_star=100)
    there = {"theory": "envelope", "alpha": whole.alpha_perc, "t_perc": whole.t_perc_gev, "g_star": 100}
    from_separation = Transition(r_star_h=whole.r_star_h, **there)
    close(from_separation.peak_omega_h2, whole.peak_omega_h2, 0.06)
    close(from_separation.peak_frequency_hz, whole.peak_frequency_hz, 0.06)
    close(Transition(beta_over_h=whole.beta_over_h_action, **there).peak_omega_h2, whole.peak_omega_h2, 0.2)


def test_the_same_from_nucleation():
    whole = Transition(theory="envelope", bounce=ACTIONS[2], g_star=100)
    t = whole.t_nuc_gev
    slope = 700 / np.log(3e4 / t) ** 2
    alpha = 1e12 / (np.pi**2 / 30 * 100 * t**4)
    found = Transition(theory="envelope", values_at="nucleation", beta_over_h=slope, alpha=alpha, t_nuc=t, g_star=100)
    close(found.peak_omega_h2, whole.peak_omega_h2, 0.31)


def test_an_actions_results_by_a_plain_integration():
    """In ln a, with constant g*: the Friedmann equation, I₁ with its three derivatives, and the bubbles' number."""
    planck, delta_v, hot = 2.435323e18, 1e12, 3e3

    def state(n, released, volume):
        t = hot * np.exp(-n)
        plasma, s = np.pi**2 / 30 * 100 * t**4, 700 / np.log(3e4 / t)
        hubble = np.sqrt((plasma + np.exp(-volume) * delta_v + released * np.exp(-4 * n)) / 3) / planck
        return t, plasma, hubble, t**4 * (s / 2 / np.pi) ** 1.5 * np.exp(-s)

    unit = state(0, 0, 0)[2]

    def change(n, y):
        count, bend, growth, volume, released, _ = y
        _, _, hubble, rate = state(n, released, volume)
        pace, born = unit / (np.exp(n) * hubble), rate * np.exp(4 * n) / unit**4
        false = np.exp(-volume)
        return pace * np.array(
            [born, 8 * np.pi * count, bend, growth, delta_v * np.exp(4 * n) * false * growth, born * false]
        )

    def percolates(n, y):
        return y[3] - 0.34

    percolates.terminal = True
    solved = solve_ivp(change, (0, 12), np.zeros(6), "DOP853", events=percolates, rtol=1e-9, atol=1e-9, max_step=0.02)
    n, y = solved.t[-1], solved.y[:, -1]
    t, plasma, _, _ = state(n, y[4], y[3])
    separation = np.exp(n) * y[5] ** (-1 / 3) / unit * np.sqrt((plasma + delta_v) / 3) / planck
    found = Transition(theory="envelope", bounce=ACTIONS[2], g_star=100)
    close(
        [getattr(found, name) for name in RESULTS], [t, delta_v / plasma, separation, 700 / np.log(3e4 / t) ** 2], 1e-3
    )


def test_the_delta_model_in_closed_form():
    """All n = β³/36π bubbles are born at 3/β before τ*, so I₁ = 0.34 at 3(1 − 0.34^⅓)/β before it, and a ∝ τ."""
    scale = 1 - 3 * (1 - 0.34 ** (1 / 3)) / 10
    found = Transition(model="delta", beta_over_h=10, alpha=0.05, t_star=100, g_star=100)
    close([found.t_perc_gev, found.alpha_perc], [100 / scale, 0.05 * scale**4], 1e-9)
    close(found.r_star_h, (36 * np.pi) ** (1 / 3) / 10 / scale, 1e-6)
    assert found.beta_over_h_action is None


@pytest.mark.parametrize("options", [{"model": "delta"}, {"model": "delta", "theory": "envelope"}, {}])
def test_arrays_have_the_results_of_single_transitions(options):
    speeds, alphas = np.geomspace(4.5, 1e5, 12), np.geomspace(0.9, 1e-3, 12)
    many = Transitions(beta_over_h=speeds, alpha=alphas, t_nuc=3, **options)
    for i in (0, 3, 11):
        one = Transition(beta_over_h=speeds[i], alpha=alphas[i], t_nuc=3, **options)
        close([getattr(many, name)[i] for name in RESULTS], [getattr(one, name) or np.nan for name in RESULTS], 1e-4)


def test_where_there_is_no_temperature():
    empty = Transition(theory="envelope", r_star_h=0.1, alpha=np.inf, t_reheat=100)
    assert (empty.t_perc_gev, empty.alpha_perc, empty.r_star_h) == (None, np.inf, 0.1)
    matter = Transition(beta_over_h=20, w=0, alpha=0.01, h_nuc=1e-10, t_reheat=100)
    assert [getattr(matter, name) is None for name in RESULTS] == [True, True, False, True]


def test_the_converted_alpha_chooses_the_theory():
    given = {"beta_over_h": 30, "alpha": 0.95, "t_perc": 100}
    assert Transition(**given).theory == Transitions(**given).theory == "envelope"
    assert Transition(**given | {"alpha": 0.8}).theory == "paper"


@pytest.mark.parametrize("kind", [Transition, Transitions])
@pytest.mark.parametrize(
    "given",
    [
        {"r_star_h": 0.2, "t_perc": 80},
        {"beta_over_h": 10, "t_perc": 80},
        {"beta_over_h": 15, "t_nuc": 80, "values_at": "nucleation"},
    ],
)
def test_attributes_keep_their_meaning_when_they_are_set(kind, given):
    def ours(transition):
        return [transition.beta_over_h, transition.alpha, transition.t_star_gev]

    for place, (name, value) in enumerate({"beta_over_h": 33, "alpha": 0.02, "t_star_gev": 7}.items()):
        transition = pickle.loads(pickle.dumps(kind(alpha=0.05, **given)))
        expected = ours(transition)
        expected[place] = value
        setattr(transition, name, value)
        close(ours(transition), expected, 1e-12)
    alpha, t_perc = transition.alpha_perc, transition.t_perc_gev
    transition.r_star_h = 0.01
    close([transition.r_star_h, transition.alpha_perc], [0.01, alpha], 1e-5)
    transition.t_perc_gev = 2 * t_perc
    close([transition.r_star_h, transition.t_perc_gev], [0.01, 2 * t_perc], 1e-12)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"beta_over_h": 7, "alpha": 1e6}, r"beta_over_h = 7 .* above 7\.96.* α = 1e\+06 at percolation,.* 4 or less"),
        ({"beta_over_h": -5}, "beta_over_h = -5 .* 4 or less"),
        ({"beta_over_h": None, "r_star_h": 0.95, "alpha": 1e6}, r"r_star_h = 0.95 .* to 0\.929.* bounce table"),
        ({"r_star_h": 0.1}, "beta_over_h = 30 and r_star_h = 0.1 conflict"),
        ({"t_star": 5}, "t_star = 5 and t_perc = 100 conflict"),
        ({"t_reheat": 500, "theory": "envelope"}, "t_perc = 100 and t_reheat = 500 conflict"),
        ({"values_at": "nucleation"}, "t_perc = 100 does not apply .* values_at is nucleation"),
        ({"values_at": "collision"}, "t_perc = 100 does not apply"),
        ({"model": "delta"}, "only for the exponential model"),
        ({"t_perc": None, "t_nuc": 1, "values_at": "nucleation", "vacuum_decay": 1}, "constant ΔV"),
        ({"alpha": np.inf}, "t_perc does not apply at α = ∞"),
        ({"alpha": None}, "give exactly one of alpha_star, alpha"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        Transition(**{"beta_over_h": 30, "alpha": 0.1, "t_perc": 100} | options)


def test_a_slope_below_4_is_fine_in_a_weak_transition():
    close(Transition(beta_over_h=1, alpha=1e-9, t_perc=100).beta_over_h, 5, 1e-6)


def test_the_command_converts_and_says_so(cli):
    found = json.loads(cli("spectrum --r-star-h 0.1 --alpha 0.3 --t-perc 50 --g-star 100 --format json").out)
    assert [found[name] for name in ("values_at", *RESULTS[:3])] == ["percolation", 50, 0.3, 0.1]
    close([found["beta_over_h"], found["alpha"]], [44.8015, 0.33012], 1e-4)
    plain = cli("spectrum --beta-over-h 20 --alpha 0.05 --t-nuc 50 --format csv").out
    assert next(csv.DictReader(plain.splitlines()))["values_at"] == "collision"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"beta_over_h": 7.9, "alpha": 0.11, "t_reheat": 1}, "homogeneous .averaged. expansion"),
        ({"beta_over_h": 8.1, "alpha": 100, "t_reheat": 1}, None),
        ({"beta_over_h": 5, "alpha": 0.09, "t_reheat": 1}, None),
        ({"beta_over_h": 50, "alpha": 1e16, "t_star": 0.09}, "QCD"),
        ({"beta_over_h": 50, "alpha": 1e16, "t_star": 0.11}, None),
        ({"beta_over_h": 50, "alpha": 1e16, "t_reheat": 90}, None),
    ],
)
@pytest.mark.parametrize("kind", [Transition, Transitions])
def test_doubtful_results_are_warned_of(kind, options, words):
    if words:
        with pytest.warns(ValidityWarning, match=words):
            kind(theory="envelope", **options)
    else:
        assert kind(theory="envelope", **options).warnings == ()


def test_invalid_transitions_keep_their_place():
    speeds, alphas = np.array([[30, 7, np.nan], [-1, 50, 60]]), np.array([[0.1, 1e6, 1], [1, 20, np.inf]])
    with pytest.raises(InputError):
        Transitions(beta_over_h=speeds, alpha=alphas, t_perc=100)
    with pytest.warns(ValidityWarning, match="no result"):
        many = Transitions(beta_over_h=speeds, alpha=alphas, t_perc=100, invalid="nan")
    good = many.reasons == ""
    assert good.tolist() == [[True, False, False], [False, True, False]]
    assert many.theory.tolist() == [["paper", "", ""], ["", "envelope", ""]]
    for reason, words in zip(many.reasons[~good], ("4 or less", "= nan", "= -1", "α = ∞"), strict=True):
        assert words in reason
    alone = Transitions(beta_over_h=speeds[good], alpha=alphas[good], t_perc=100)
    for result in (
        lambda it: it.omega_h2([1e-4, 1e-2]),
        lambda it: snr(it, DETECTORS["LISA"]),
        *(lambda it, name=name: getattr(it, name) for name in ("peak_omega_h2", "t_star_gev", *RESULTS)),
    ):
        close(result(many)[good], result(alone), 1e-6)
        assert np.isnan(result(many)[~good]).all()


@pytest.mark.parametrize("theory", [None, "envelope", "bulk-flow"])
def test_all_transitions_may_be_invalid(theory):
    many = Transitions(theory=theory, beta_over_h=[1, 2], alpha=0.1, t_nuc=100, invalid="nan")
    assert np.isnan([many.peak_omega_h2, many.omega_h2(1e-3), snr(many, DETECTORS["LISA"]), many.r_star_h]).all()
    assert all("above 4" in reason for reason in many.reasons)


def test_options_that_conflict_are_still_an_error():
    with pytest.raises(InputError, match="conflict"):
        Transitions(beta_over_h=[20], alpha=0.1, t_nuc=100, t_star=50, invalid="nan")

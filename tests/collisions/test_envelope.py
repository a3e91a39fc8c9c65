"""The theory envelope: its background, its shape, today's spectrum, and when it is the default."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_less
from scipy.integrate import solve_ivp

import bubblegw
from bubblegw import InputError, Transition, Transitions, ValidityWarning, shape
from bubblegw.collisions.family_tables import table_entries
from bubblegw.collisions.integrals import alpha_table, modes
from bubblegw.collisions.integrals.curve import CORE
from bubblegw.collisions.integrals.quadrature import integrate
from bubblegw.collisions.methods import by_quadrature, expansion
from bubblegw.collisions.shipped import FOLDER, shipped
from bubblegw.collisions.theories import ENVELOPE
from bubblegw.history.weights import FLAT, Polynomial
from bubblegw.version import NUMERICS
from tests.support.described import make_family, make_history
from tests.support.expected import curves, label, rows
from tests.support.paths import FILES, REFERENCE

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

K = np.geomspace(1e-3, 1e3, 25)
SHAPES = curves("strong-envelope", "k", "single", "double")


def history(model="exponential", **options):
    return make_history(theory="envelope", model=model, **options)


@pytest.mark.parametrize(("row", "columns"), SHAPES, ids=label)
@pytest.mark.parametrize(("rtol", "within"), [(None, 1e-4), pytest.param(1e-5, 2e-5, marks=pytest.mark.slow)])
def test_reference_shapes(row, columns, rtol, within):
    k, *parts = columns
    found = shape(k, theory="envelope", rtol=rtol, **row)
    assert_array_less(np.abs([found.single, found.double] - np.array(parts)) / sum(parts), within)
    assert_array_less(np.abs(found.total - sum(parts)), found.error + 1e-6 * sum(parts))  # the reference's digits
    assert found.theory == "envelope"


@pytest.mark.parametrize(("row", "columns"), [SHAPES[0], SHAPES[5]], ids=label)
def test_the_quadrature_itself_meets_the_reference(row, columns):
    k, *parts = columns
    found, error = integrate(history(**row).problem, 1e-4).at(k)
    assert_array_less(np.abs(found - parts).sum(axis=0), np.minimum(error, 2e-5 * sum(parts)))


@pytest.mark.parametrize("row", rows("strong-today"), ids=label)
def test_reference_spectra(row):
    options = {name: row[name] for name in ("model", "beta_over_h", "alpha", "g_star")}
    for kind in (Transition, Transitions):
        found = kind(theory="envelope", t_nuc=row["t_nuc_gev"], **options)
        for name in ("t_star_gev", "t_reheat_gev", "peak_frequency_hz", "peak_omega_h2"):
            assert_allclose(getattr(found, name), row[name], rtol=2e-3, atol=0)


@pytest.mark.parametrize(("alpha", "age", "energy"), [(0, 8, 1), (1, 10.545, 0.93668), (math.inf, 150, 0.88773)])
def test_the_age_and_the_energy(alpha, age, energy):
    found = history(beta_over_h=8, alpha=alpha)
    assert_allclose([found.rate.tau_star, found.background.energy], [age, energy], rtol=5e-5, atol=0)


def test_the_background_and_its_waves_solve_their_equations():
    found = history("gaussian", width=1, beta_over_h=9, alpha=3)
    scale, start, end = found.expansion.scale, -7, 6
    pull = lambda t, a: 2 * 0.75 / 81 * a * a * np.exp(-found.rate.volume(np.array(t)))  # noqa: E731
    t, k = np.linspace(end, start, 20), 0.7
    wave = np.exp(1j * k * end)
    equations = lambda t, y: [y[1], pull(t, y[0]) * y[0], y[3], (pull(t, y[0]) - k * k) * y[2]]  # noqa: E731
    final = [scale(end), math.sqrt(found.background.energy) / 9, wave, 1j * k * wave]
    a, slope, psi, _ = solve_ivp(equations, (end, start), final, "DOP853", t, rtol=1e-11, atol=1e-13).y
    assert_allclose(scale(t), a, rtol=1e-8, atol=0)
    assert_allclose(81 * slope[-1] ** 2, 0.25 + 0.75 * a[-1] ** 4, rtol=1e-5, atol=0)  # before the bubbles
    times, m = modes.envelopes(found.problem.curvature, np.linspace(start, end, 58), np.array([k]))
    assert_allclose(m[::-18, 0] * np.exp(1j * k * times[::-18]), psi, rtol=1e-7, atol=0)


@pytest.mark.parametrize("model", ["exponential", "delta"])
def test_limits(model):
    def total(beta_over_h, alpha):
        return shape(K, theory="envelope", model=model, beta_over_h=beta_over_h, alpha=alpha).total

    flat = shape(K, model=model, beta_over_h="inf").total
    assert_allclose([total("inf", None), total(1e12, 1), total(1e6, "inf")], [flat] * 3, rtol=3e-5, atol=0)
    assert_allclose(total(6, 1e-12), total(6, 0), rtol=1e-9, atol=0)
    assert_allclose(total(6, 1e30), total(6, "inf"), rtol=1e-7, atol=0)
    ends = shape([1e-6, 1e-3, 1e4, 1e7], theory="envelope", model=model, beta_over_h=5, alpha=100)
    assert_allclose(ends.total[:2] / ends.k[:2] ** 3, ends.small_k.sum(), rtol=1e-4, atol=0)
    assert_allclose(ends.total[2:] * ends.k[2:], ends.large_k[0], rtol=5e-4, atol=0)


def test_with_the_three_changes_off_it_is_the_paper():
    weak, paper = history(beta_over_h=7, alpha=0), make_history(beta_over_h=7)
    assert_allclose(weak.expansion.scale(np.array([-6.0, 2])), [1 / 7, 9 / 7], rtol=1e-12, atol=0)
    off = replace(weak.problem, weight=paper.problem.weight, redshift=FLAT, curvature=Polynomial((0.0,)))
    assert_allclose(integrate(off, 1e-5).total[CORE], by_quadrature(paper).total[CORE], rtol=2e-6, atol=0)
    # The walls' redshift alone takes 18% off the peak at β/H* = 8, and 10% at 20.
    for speed, ratio in ((8, 0.82), (20, 0.90)):
        in_envelope, in_paper = (
            Transition(theory=name, beta_over_h=speed, alpha=1e-9, t_nuc=5) for name in ("envelope", "paper")
        )
        assert_allclose(in_envelope.peak_omega_h2 / in_paper.peak_omega_h2, ratio, rtol=0, atol=0.006)
        assert_allclose(
            [in_envelope.t_reheat_gev, in_envelope.dilution],
            [in_paper.t_star_gev, in_paper.dilution],
            rtol=1e-8,
            atol=0,
        )


@settings(derandomize=True, database=None, deadline=None, max_examples=6)
@given(st.sampled_from(["exponential", "delta"]), st.floats(-3, 3), st.floats(-4, 8))
def test_the_shipped_table_between_its_nodes(model, log_above, log_alpha):
    found = history(model, beta_over_h=make_family(model).allowed.low + 10**log_above, alpha=10**log_alpha)
    table, direct = by_quadrature(found), integrate(found.problem, 1e-4)
    assert_array_less(np.abs(table.total - direct.total)[CORE], table.error[CORE])
    assert_allclose(expansion(found), [found.nucleation_scale, found.background.energy], rtol=1e-5, atol=0)


@pytest.mark.parametrize("model", ["exponential", "delta"])
def test_the_shipped_table_is_what_the_code_makes(model):
    table = shipped(ENVELOPE)[make_family(model)]
    node = np.prod(terms := table.coefficients.shape[:2]) // 3 + 5
    x, z = (at[node] for at in alpha_table.nodes(terms))
    entry = table_entries(table.family, ENVELOPE, model)[node][0]()
    assert_allclose(table.at_place(x, z).total, entry[:386].reshape(2, -1).sum(axis=0), rtol=1e-6, atol=0)
    files = list(FOLDER.glob("*.npz"))
    assert sum(file.stat().st_size for file in files) < 5e6
    for file in files:
        with np.load(file) as stored:
            assert stored["numerics"] == NUMERICS


@pytest.mark.parametrize("alpha", [1e-3, 30, 1e25])
@pytest.mark.parametrize("g_star", [None, 80])
def test_each_way_to_say_when_gives_the_same_transition(alpha, g_star):
    options = {"theory": "envelope", "beta_over_h": 6, "alpha": alpha, "g_star": g_star}
    first, names = Transition(**options, t_nuc=0.25), ("t_nuc_gev", "t_star_gev", "t_reheat_gev", "h_nuc_gev")
    for name in names:
        again = Transition(**options, **{name.removesuffix("_gev"): getattr(first, name)})
        assert_allclose(*([getattr(t, n) for n in (*names, "peak_frequency_hz")] for t in (again, first)), 1e-6, atol=0)


def test_without_a_plasma():
    empty, nearly = (Transition(beta_over_h=9, alpha=alpha, t_reheat=50) for alpha in ("inf", 1e30))
    assert (empty.t_nuc_gev, empty.t_star_gev, empty.alpha_star, empty.h_nuc_gev) == (None, None, 1, empty.h_star_gev)
    assert_allclose(empty.omega_h2([1e-5, 1]), nearly.omega_h2([1e-5, 1]), rtol=1e-7, atol=0)


@pytest.mark.parametrize(
    "model",
    [
        {"model": "exponential"},
        {"model": "delta"},
        pytest.param({"model": "gaussian", "width": 1}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_arrays_go_element_by_element(model):
    random, f = np.random.default_rng(3), np.geomspace(1e-12, 1e6, 60)
    speeds, alphas = make_family(**model).allowed.low + 10 ** random.uniform(-3, 4, 12), 10 ** random.uniform(-3, 9, 12)
    many = Transitions(**model, beta_over_h=speeds, alpha=alphas, t_nuc=3)
    each = [Transition(**model, beta_over_h=b, alpha=a, t_nuc=3) for b, a in zip(speeds, alphas, strict=True)]
    assert many.theory.tolist() == [one.theory for one in each] == np.where(alphas > 1, "envelope", "paper").tolist()
    assert_allclose(many.omega_h2(f), [one.omega_h2(f) for one in each], rtol=1e-4, atol=0)
    assert_allclose(many.omega_h2(f[20]), [one.omega_h2(f[20]) for one in each], rtol=1e-4, atol=0)
    for name in ("peak_frequency_hz", "peak_omega_h2", "integrated_omega_h2", "t_star_gev", "h_nuc_gev"):
        assert_allclose(getattr(many, name), [getattr(one, name) for one in each], rtol=1e-4, atol=0)
    for detector in bubblegw.DETECTORS.values():
        assert_allclose(bubblegw.snr(many, detector), [detector.snr(one.omega_h2) for one in each], rtol=5e-3, atol=0)


@pytest.mark.parametrize(
    ("options", "theory"),
    [
        ({"alpha": 1}, "paper"),
        ({"alpha": 1.001}, "envelope"),
        ({"alpha_star": 0.6, "w": "1/3", "vacuum_decay": 0, "method": "minkowski"}, "envelope"),
        ({"alpha": 5, "theory": "paper"}, "paper"),
        ({"alpha": 5, "vacuum_decay": 1}, "paper"),
        ({"alpha": 5, "method": "nlo"}, "paper"),
        ({"alpha_star": 1}, "paper"),
    ],
    ids=str,
)
def test_the_default_theory(options, theory):
    with pytest.warns(ValidityWarning, match="so theory = envelope is used" if theory == "envelope" else "above 0.1"):
        assert Transition(beta_over_h=200, t_nuc=100, **options).theory == theory


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"w": 0.2}, "w = 0.2 does not apply"),
        ({"vacuum_decay": 1}, "vacuum_decay = 1 does not apply"),
        ({"method": "vegas"}, "method = 'vegas' does not apply"),
        ({"method": "nlo"}, "method = 'nlo' does not apply"),
        ({"alpha": "inf"}, "no plasma"),
        ({"alpha": 1e31}, "to 1e.30"),
        ({"t_reheat": 5}, "conflict"),
        ({"model": bubblegw.exponential_history(gamma_0=1e-7), "beta_over_h": None}, "belongs to theory = paper"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_does_not_apply_is_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        Transition(**{"theory": "envelope", "beta_over_h": 20, "alpha": 5, "t_nuc": 100} | options)


def test_the_papers_warning_says_how_far_off_it_is():
    paper, right = (Transition(theory=name, beta_over_h=20, alpha=1e8, t_nuc=1) for name in ("paper", "envelope"))
    height, pitch = (getattr(right, name) / getattr(paper, name) for name in ("peak_omega_h2", "peak_frequency_hz"))
    assert (
        f"included with theory = envelope. With that theory the peak is {height:.3g} times as high, at {pitch:.3g}"
        in paper.warnings[0]
    )
    assert right.warnings == ()


def test_nucleosynthesis_goes_by_the_reheating_temperature():
    hot, cold = (Transition(theory="envelope", beta_over_h=20, alpha=alpha, t_star=5e-4) for alpha in (1e4, 1))
    assert hot.warnings == () and "nucleosynthesis" in cold.warnings[0]


@pytest.mark.parametrize("with_vacuum", [True, False])
def test_the_reference_action(with_vacuum):
    (row,) = rows("strong-bounce-expected")
    options = {} if with_vacuum else {"columns": "t,s3_over_t,-", "alpha": row["alpha"]}
    found = Transition(bounce=REFERENCE / "strong-bounce.csv", g_star=row.pop("g_star"), **options)
    assert_allclose(found.history.background.energy, row.pop("energy"), rtol=2e-3, atol=0)
    assert_allclose([getattr(found, name) for name in row], list(row.values()), rtol=2e-3, atol=0)
    assert found.curve.accuracy <= 1e-4


def test_supercooled_actions_need_no_theory_named(cli):
    found = json.loads(cli(f"spectrum --bounce {FILES}/bounce-supercooled.csv --g-star 10.75 --format json").out)
    numbers = [found[name] for name in ("t_nuc_gev", "t_star_gev", "beta_over_h", "alpha")]
    assert_allclose(numbers, [0.01352, 0.00999, 25.8, 5.7e4], rtol=5e-3, atol=0)
    flags = f"--bounce {FILES}/bounce-supercooled-no-dv.csv --alpha {found['alpha']} --g-star 10.75 --format json"
    same = json.loads(cli(f"spectrum {flags}").out)
    assert_allclose(same["omega_h2"], found["omega_h2"], rtol=1e-4, atol=0)
    assert found["theory"] == same["theory"] == "envelope"


@pytest.mark.parametrize("supercooling", [0.3, 1e-3, 1e-6])
def test_a_weak_action_has_the_papers_history(supercooling):
    t = 100 * (1 - supercooling * np.linspace(0.5, 1.5, 40))
    table = {"t": t, "s3_over_t": 140 * (supercooling / (1 - t / 100)) ** 2}
    envelope, paper = (Transition(theory=name, bounce=table, alpha=1e-12) for name in ("envelope", "paper"))
    for name in ("t_nuc_gev", "t_star_gev", "beta_over_h"):
        assert_allclose(getattr(envelope, name), getattr(paper, name), rtol=1e-6, atol=0)


def test_a_transition_that_never_completes_is_refused():
    t = np.geomspace(0.1, 300, 80)
    table = {"t": t, "s3_over_t": 140 + 20 * np.log(t / 30) ** 2}
    assert Transition(bounce=table | {"delta_v": np.full(80, 1e3)}).theory == "paper"
    with pytest.raises(InputError, match=r"does not complete.*has never fallen"):
        Transition(bounce=table | {"delta_v": np.full(80, 1e11)})

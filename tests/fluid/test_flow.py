"""The bag model's flow: against a separate solver, a slow one of our own, and the conservation of energy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import InputError
from bubblegw.fluid import regimes
from bubblegw.fluid.flow import NAMES, profiles, steady_flow, strongest
from tests.support.expected import rows
from tests.support.flows import CS, jouguet, solved

ALPHAS = [1e-6, 2e-4, 0.03, 0.3, 0.9, 12, 1e3]


def flow(v_wall, alpha):
    return steady_flow(*(np.array(each, float, ndmin=1) for each in np.broadcast_arrays(v_wall, alpha)))


def speeds_at(alpha):
    """On both sides of c_s and of v_J, and between them, as far as a steady flow exists."""
    edge = jouguet(alpha)
    near = [CS - 1e-5, CS + 1e-5, (CS + edge) / 2, edge - 1e-3 * (edge - CS) * (1 - edge), edge + 1e-3 * (1 - edge)]
    speeds = np.array([0.01, 0.3, *near, (1 + edge) / 2, 1 - 1e-4 * (1 - edge)])
    return speeds[strongest(speeds) > alpha]


def test_the_reference():
    v_wall, alpha, kappa_v, shell = np.array([list(row.values()) for row in rows("fluid-bag")]).T
    assert_allclose(flow(v_wall, alpha)[1:3], [kappa_v, shell], rtol=2e-4, atol=0)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_tables_against_shooting(alpha):
    speeds = speeds_at(alpha)
    found = flow(speeds, alpha)
    assert_allclose(found[1:3], np.transpose([solved(speed, alpha) for speed in speeds]), rtol=5e-4, atol=0)
    expected = np.select([speeds <= CS, speeds < jouguet(alpha)], ["deflagration", "hybrid"], "detonation")
    assert NAMES[found.regime].tolist() == expected.tolist()


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_profiles_conserve_energy_and_give_kappa_v(alpha):
    """What the vacuum has released, (3/4) α v_w³/3, is the fluid's motion and its heat."""
    speeds = np.append(speeds_at(alpha), 1)
    xi, v, w = profiles(speeds, np.full_like(speeds, alpha), 1500)
    motion, heat = (np.trapezoid(each, xi**3 / 3) for each in (w * v * v / (1 - v * v), 0.75 * (w - 1)))
    released = alpha * speeds**3 / 4
    assert np.all(np.diff(xi) > -1e-12) and np.all(xi[:, 0] == 0) and np.all(xi[:, -1] == 1)
    assert_allclose(motion / released, flow(speeds, alpha).kappa_v, rtol=2e-3, atol=0)
    # Near c_s a weak flow moves far more heat about than it is given, so each part has its share of the tolerance.
    moved = np.trapezoid(0.75 * np.abs(w - 1), xi**3 / 3)
    assert np.all(np.abs(motion + heat - released) < 1e-3 * released + 1e-4 * moved)


@pytest.mark.parametrize("alpha", ALPHAS[:5])
def test_nothing_jumps_between_the_regimes(alpha):
    for border in (CS, jouguet(alpha)):
        below, above = np.transpose(flow(border + np.array([-1e-13, 1e-13]), alpha))
        assert above[0] == below[0] + 1
        assert_allclose(below[1:3], above[1:3], rtol=5e-4, atol=0)


def test_the_limits_of_weak_and_strong_flows():
    weak = np.array([1e-30, 1e-14, 1e-9])
    for speed in (0.2, 0.8, 1):
        assert_allclose(flow(speed, weak).kappa_v / weak, flow(speed, 1e-7).kappa_v[0] / 1e-7, rtol=1e-4, atol=0)
    assert_allclose(flow(CS, weak).kappa_v / np.sqrt(weak), flow(CS, 1e-8).kappa_v[0] / 1e-4, rtol=1e-3, atol=0)
    assert_allclose(flow(CS + 3e-7, 1e-13)[1:3], np.multiply(flow(CS + 3e-4, 1e-7)[1:3], 1e-3), rtol=3e-3, atol=0)
    assert_allclose(flow(1, [1e4, 1e9, np.inf]).kappa_v, 1, rtol=2e-4, atol=0)
    assert flow(1, 0).kappa_v[0] == 0


def test_a_slow_wall_has_no_steady_flow_in_a_strong_transition():
    assert_allclose(strongest(np.array([0.01])), 1 / 3, rtol=1e-3, atol=0)  # then the plasma ahead is not heated
    (most,) = strongest(np.array([0.6]))
    assert_allclose(flow(0.6, 0.999 * most)[1:3], np.transpose([solved(0.6, 0.999 * most)]), rtol=5e-4, atol=0)
    with pytest.raises(ValueError, match="different signs"):
        solved(0.6, 1.001 * most)
    with pytest.raises(
        InputError, match=r"no steady flow exists.* below 1\.\d+, and this α needs a v_wall of about 0.7"
    ) as error:
        flow([0.6, 0.6, 0.99], [1, 2, 2])
    assert error.value.where.tolist() == [False, True, False]


@pytest.mark.parametrize("regime", regimes.REGIMES, ids=NAMES)
def test_the_shipped_table_is_what_the_code_makes(regime):
    with np.load(regimes.FILE) as stored:
        assert_allclose(regime.rows(regime.grid[30:31]), stored[regime.name][30:31], rtol=0, atol=2e-5)  # logarithms

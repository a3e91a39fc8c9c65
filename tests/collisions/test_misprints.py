"""Where we differ from arXiv:2509.16073 as printed: its own full integrals reject one form and accept the other."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import spherical_jn

from bubblegw import Transition, shape
from tests.support import printed
from tests.support.described import make_history

GAMMA = np.euler_gamma
SPEED = 1e6  # β/H*: the next order is then below 1e-4 of the first
C1, C2 = -6.0, -1.5  # c_NL1 and c_NL2 in the radiation era with a constant ρ₀, in units of H*/β
SMALL_K, LARGE_K = 1e-20, 1e20


def correction(part, k, **options):
    """The full integrals' relative change from Minkowski space, in units of H*/β."""
    near, flat = (getattr(shape(k, beta_over_h=speed, **options), part)[0] for speed in (SPEED, 1e12))
    return (near / flat - 1) * SPEED


def judge(truth, *, as_printed, corrected, rtol=1e-3):
    """The default tolerance is that of the paper's four-digit coefficients."""
    assert abs(as_printed / truth - 1) > 0.1
    assert_allclose(corrected, truth, rtol=rtol, atol=0)


def test_single_bubble_large_k():
    judge(correction("single", LARGE_K), as_printed=GAMMA * C1 + 5 * C2, corrected=(GAMMA - 1) * C1 + 5 * C2)


def test_double_bubble_limits():
    judge(correction("double", LARGE_K), as_printed=4 * C2, corrected=(GAMMA - 1.5) * C1 + 4 * C2)
    judge(correction("double", SMALL_K), as_printed=5.636 * C2, corrected=0.349 * C1 + 5.636 * C2)


def flat_double(k, c1, c2):
    """Eq. (5.39) with the factor 1 + c₁(γ − 1 + ln 𝓘). As printed it has c₁ = 0."""
    (x, dx), (u, du) = printed.gauss(100), printed.gauss(40)
    r = 50 * x[:, None]
    tau_d = r * u

    def g(d):
        leading = r**3 + 2 * r**2 + d * (r**2 + 6 * r + 12)
        following = ((r**2 + 6 * r) * (r + d) ** 2 + 12 * (r**2 + 4 * r * d + d**2) + 96 * d) / 2
        return (r**2 - d**2) * (leading + c2 / 2 * following)

    i = 2 * np.cosh(tau_d / 2) - (4 * r + r**2 - tau_d**2) / (4 * r) * np.exp(-r / 2)
    f = np.exp(-r) * np.cos(k * tau_d) / (r**4 * i**2) * spherical_jn(2, k * r) / (k * r) ** 2 * g(tau_d) * g(-tau_d)
    return k**3 / (96 * np.pi) * 50 * dx @ (r * f * (1 + c1 * (GAMMA - 1 + np.log(i)))) @ du


def test_double_bubble_integrand():
    flat = flat_double(1, 0, 0)
    assert_allclose(flat, shape(1, beta_over_h=np.inf).double, rtol=1e-5, atol=0)  # the leading order is right
    as_printed, corrected = ((flat_double(1, c1 / SPEED, C2 / SPEED) / flat - 1) * SPEED for c1 in (0, C1))
    judge(correction("double", 1), as_printed=as_printed, corrected=corrected)


def test_c1_holds_the_vacuum_energy_too():
    c2 = -1.5 + 2 / 2  # Eq. (5.8) for ρ₀ ∝ a⁻²
    truth = correction("single", SMALL_K, vacuum_decay=2)
    judge(truth, as_printed=0.2608 * C1 + 6.679 * c2, corrected=0.2608 * 4 * c2 + 6.679 * c2)


def test_the_corrections_are_negative():
    judge(correction("single", SMALL_K), as_printed=12, corrected=0.2608 * C1 + 6.679 * C2)
    judge(correction("single", LARGE_K), as_printed=11, corrected=-4.96)


def test_hubble_rate_at_100_gev():
    found = Transition(beta_over_h=100, alpha_star=0.01, t_star=100, g_star=100)
    judge(found.h_star_gev, as_printed=6.9e-14, corrected=1.36e-14, rtol=4e-3)  # three digits
    # Eq. (A.17) has H* a*/a₀ = 1.65e-5 Hz, where a*/a₀ = (3.931/100)^(1/3) T₀/T* and 1 GeV is 1.5193e24/s.
    implied = 1.65e-5 / 1.5193e24 / (0.03931 ** (1 / 3) * 2.3487e-13 / 100)
    judge(implied, as_printed=6.9e-14, corrected=1.36e-14, rtol=4e-3)


def test_the_factor_of_a_third_in_d_x():
    """The weight of a bubble in 𝒟_x is r_x² l_B ρ_B; near Minkowski space it is printed as r_x³."""
    truth = 2.0**2 * printed.wall(None, SPEED + 2, SPEED)
    judge(truth, as_printed=2.0**3, corrected=2.0**3 / 3)
    # The next line has the third: Eq. (5.39) is quadratic in 𝒟, and would be nine times larger without it.
    judge(shape(1, beta_over_h=np.inf).double[0], as_printed=9 * flat_double(1, 0, 0), corrected=flat_double(1, 0, 0))


def test_the_delta_formula_holds_the_number_density():
    """Eq. (5.13) at large k, in two units of time. A rate Γ̃₀ is a time⁻⁴, and n_nuc a time⁻³."""

    def large_k(beta, dimension):
        n_nuc, factor = beta**3 / (36 * math.pi), beta**dimension / (36 * math.pi)
        x, dx = printed.gauss(60)
        age = 12 * x / beta
        return (
            4 * math.pi * beta * n_nuc * factor / 9 * np.exp(-4 * np.pi / 3 * n_nuc * age**3) * age**6 @ dx * 12 / beta
        )

    truth = LARGE_K * shape(LARGE_K, model="delta", beta_over_h=np.inf).single[0]
    for beta in (0.5, 2):
        judge(truth, as_printed=large_k(beta, 4), corrected=large_k(beta, 3), rtol=1e-6)


@pytest.mark.parametrize("beta_over_h", [4, 13])
def test_tau_star_is_the_inverse_of_the_hubble_rate(beta_over_h):
    history = make_history(model="delta", beta_over_h=beta_over_h)
    hubble = np.diff(history.expansion.scale(np.array([-0.5, 0.5])))[0]  # a′/a at τ*
    judge(printed.Delta(beta_over_h).first + 3, as_printed=hubble, corrected=1 / hubble, rtol=1e-12)

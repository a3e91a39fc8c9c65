"""The integrals of arXiv:2509.16073 as printed, in the paper's own variables. Nothing here comes from bubblegw.

The Universe is in the radiation era, a = τ/τ*, with a constant κρ₀ = 1. The unit of time is 1/β̃, so τ* = β/H*.
"""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, spherical_jn


class Exponential:
    """Γ̃ = Γ̃₀ e^(β̃′τ) (Eq. (6.3)), with I₁(τ*) = I₁′(τ*) = 1."""

    first = 0.0

    def __init__(self, beta_over_h):
        x = brentq(lambda x: x * gammainc(3, x) / gammainc(4, x) - beta_over_h, 1e-3, beta_over_h + 1)
        self.tau_star, self.slope = beta_over_h, x / beta_over_h
        self.gamma_0 = self.slope**4 * math.exp(-x) / (8 * math.pi * gammainc(4, x))
        self.last = beta_over_h + 6  # P₁ is below e^(−35) by then

    def rate(self, tau):
        return self.gamma_0 * np.exp(self.slope * tau)

    def integral(self, coefficients, end, low, high):
        """∫dτ Γ̃ Σ c_n (end − τ)ⁿ from `low` to `high`, by parts."""

        def primitive(tau):
            total = term = 0
            for n, c in enumerate(coefficients):
                term = ((end - tau) ** n + n * term) / self.slope
                total = total + c * term
            return self.rate(tau) * total

        return primitive(high) - primitive(low)

    def births(self, tau_xy, nodes):
        """Times τ_n and their weights Γ̃ dτ_n, along a new first axis."""
        x, w = (np.reshape(values, (-1,) + (1,) * tau_xy.ndim) for values in gauss(nodes))
        return x * tau_xy, self.rate(x * tau_xy) * w * tau_xy


class Delta:
    """Γ̃ = n_nuc δ(τ − τ_nuc) (Eqs. (5.9), (5.10) and (5.11))."""

    n_nuc = 1 / (36 * math.pi)

    def __init__(self, beta_over_h):
        self.tau_star, self.first, self.last = beta_over_h, beta_over_h - 3, beta_over_h + 7

    def integral(self, coefficients, end, low, high):
        inside = (low < self.first) & (self.first < high)
        return inside * self.n_nuc * sum(c * (end - self.first) ** n for n, c in enumerate(coefficients))

    def births(self, tau_xy, nodes):
        return np.full((1, *tau_xy.shape), self.first), self.n_nuc


def gauss(nodes):
    x, w = np.polynomial.legendre.leggauss(nodes)
    return (x + 1) / 2, w / 2


def survival(model, tau_x, tau_y, r):
    """P₂ = e^(−I₂), from the last form of Eq. (3.21)."""
    mean, tau_d = (tau_x + tau_y) / 2, tau_x - tau_y
    tau_xy = mean - r / 2
    c = 3 * tau_d**2 - r**2
    bracket = [r**2 * c, 4 * r**3 + 4 * r * c, 16 * r**2 + 4 * c, 16 * r]  # (r + 2h)²(c + 4rh) in powers of h = 𝒯 − τ
    i2 = np.pi / 3 / (4 * r) * model.integral(bracket, mean, 0, tau_xy)
    for tau in (tau_x, tau_y):
        i2 += 4 * np.pi / 3 * model.integral([0, 0, 0, 1], tau, tau_xy, tau)
    return np.exp(-i2)


def wall(model, tau, tau_n):
    """l_B ρ_B(τ; τ_n) = ∫dτ′ a³(τ′) κρ₀ (τ′ − τ_n)² / a³(τ)(τ − τ_n)² (Eq. (2.13)), which is a polynomial for a ∝ τ."""
    radius = tau - tau_n
    return radius * (tau_n**3 / 3 + radius * (3 * tau_n**2 / 4 + radius * (3 * tau_n / 5 + radius / 6))) / tau**3


def cosines(r_x, r_y, r):
    """Eq. (3.17)."""
    return -(r**2 + r_x**2 - r_y**2) / (2 * r * r_x), (r**2 + r_y**2 - r_x**2) / (2 * r * r_y)


def single(model, k, tau_x, tau_y, r, tau_n):
    """The integrand of Eq. (3.34), but for its factor Γ̃(τ_n)."""
    r_x, r_y = tau_x - tau_n, tau_y - tau_n
    c_x, c_y = cosines(r_x, r_y, r)
    ss_x, ss_y = 1 - c_x**2, 1 - c_y**2
    s0 = r_x**2 * r_y**2 * ss_x * ss_y
    s1 = r_x * r_y * (4 * c_x * c_y * (r_x**2 * ss_x + r_y**2 * ss_y) - 2 * r_x * r_y * ss_x * ss_y)
    s2 = r_x * r_y * (19 * c_x**2 * c_y**2 - 7 * (c_x**2 + c_y**2) + 3)
    s2 = r_x * r_y * (s2 - 8 * c_x * c_y * (r_x**2 * ss_x + r_y**2 * ss_y))
    z = k * r
    bracket = spherical_jn(0, z) * s0 + spherical_jn(1, z) / z * s1 + spherical_jn(2, z) / z**2 * s2
    walls = wall(model, tau_x, tau_n) * wall(model, tau_y, tau_n) / (r_x * r_y)
    expansion = (tau_x * tau_y / model.tau_star**2) ** 3
    return 3 * k**3 * expansion * np.cos(k * (tau_x - tau_y)) * r * survival(model, tau_x, tau_y, r) * walls * bracket


def double(model, k, tau_x, tau_y, r, tau_n, born):
    """The integrand of Eq. (3.43). 𝒟_x and 𝒟_y are sums over the first axis of `tau_n`, with the weights `born`."""
    r_x, r_y = tau_x - tau_n, tau_y - tau_n
    c_x, c_y = cosines(r_x, r_y, r)
    d_x = np.sum(born * np.pi * r_x**2 * wall(model, tau_x, tau_n) * (c_x**3 - c_x), axis=0)
    d_y = np.sum(born * np.pi * r_y**2 * wall(model, tau_y, tau_n) * (c_y - c_y**3), axis=0)
    expansion = (tau_x * tau_y / model.tau_star**2) ** 3
    waves = np.cos(k * (tau_x - tau_y)) * spherical_jn(2, k * r) / (k * r) ** 2
    return 12 * k**3 / np.pi * expansion * waves * r**2 * survival(model, tau_x, tau_y, r) * d_x * d_y


def domain(model, x):
    """τ_x, τ_y, r and the Jacobian of Eq. (3.35), from three coordinates in [0, 1]."""
    mean = model.first + (model.last - model.first) * x[0]
    top = 2 * (mean - model.first)
    tau_d = top * x[1]
    r = tau_d + (top - tau_d) * x[2]
    return mean + tau_d / 2, mean - tau_d / 2, r, 2 * (model.last - model.first) * top * (top - tau_d)


def by_product_rule(model, k, nodes=48):
    """Δ_single and Δ_double, by a Gauss rule in every variable."""
    x, w = gauss(nodes)
    result = np.zeros(2)
    for first, weight in zip(*gauss(2 * nodes), strict=True):
        tau_x, tau_y, r, jacobian = domain(model, (first, x[:, None], x))
        tau_n, born = model.births((tau_x + tau_y - r) / 2, 20)
        parts = np.sum(born * single(model, k, tau_x, tau_y, r, tau_n), axis=0)
        parts = np.array([parts, double(model, k, tau_x, tau_y, r, tau_n, born)])
        result += weight * (parts * jacobian) @ w @ w
    return result


def vegas_for_one_k(seed=1, rtol=3e-3):
    """The paper's method: Δ_single at β/H* = 13 and k = 1 by one adaptive Vegas run. Returns its mean and σ."""
    import vegas

    model = Exponential(13.0)

    @vegas.rbatchintegrand
    def integrand(x):
        x = np.asarray(x)
        tau_x, tau_y, r, jacobian = domain(model, x)
        tau_xy = (tau_x + tau_y - r) / 2
        tau_n = tau_xy * x[3]
        return jacobian * tau_xy * model.rate(tau_n) * single(model, 1.0, tau_x, tau_y, r, tau_n)

    integrator = vegas.Integrator(4 * [[0, 1]], ran_array_generator=np.random.default_rng(seed).random)
    integrator(integrand, nitn=10, neval=100_000)  # trains the grid
    result = integrator(integrand, nitn=1000, neval=100_000, rtol=rtol)
    return result.mean, result.sdev

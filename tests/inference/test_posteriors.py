"""Posteriors on made-up data, against exact results, a plain dense grid and injected signals."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp
from scipy.stats import binomtest, multivariate_normal, norm

import bubblegw
from bubblegw import InputError, PulsarData, Transition, Transitions, ValidityWarning, infer
from bubblegw.base.options import read
from bubblegw.inference import grid, sampler
from bubblegw.inference.posterior import completed, hypothesis_of, hypothesis_options
from tests.support.pulsars import FREQUENCY_HZ, gaussians, like_nanograv, power_law, zipped

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")
STRONG = {"theory": "dissipative", "alpha": 1e10}
FREE = {"beta_over_h": (5, 100), "t_reheat": (1e-3, 100)}


def injected(errors=0.3, **options):
    return PulsarData(zipped(gaussians(Transitions(**STRONG | options).omega_h2(FREQUENCY_HZ), errors)))


def gaussian(dimensions, width, correlation):
    mean = np.linspace(0.41, 0.57, dimensions)
    covariance = width**2 * (correlation + (1 - correlation) * np.eye(dimensions))
    return lambda places: multivariate_normal(mean, covariance).logpdf(places).reshape(-1) - 700, mean


@pytest.mark.parametrize(
    ("dimensions", "width", "correlation"), [(1, 1e-5, 0), (2, 0.05, 0.5), (2, 0.03, 0.9999), (2, 1e-4, -0.9)]
)
def test_the_grid_gives_a_gaussians_evidence_and_quantiles(dimensions, width, correlation):
    density, mean = gaussian(dimensions, width, correlation)
    found = grid.on_grid(density, dimensions)
    assert abs(found.log_evidence + 700) < max(found.log_evidence_error, 1e-3) < 0.02
    assert np.abs(found.quantiles - mean - width * norm.ppf([[0.05], [0.5], [0.95]])).max() < 0.02 * width
    assert_allclose(found.samples.std(axis=0), width, rtol=0.02, atol=0)


@pytest.mark.parametrize(("dimensions", "width"), [(3, 0.002), (4, 0.05)])
def test_the_sampler_gives_a_gaussians_evidence_and_quantiles(dimensions, width):
    density, mean = gaussian(dimensions, width, 0.8)
    found = sampler.combined(density, [run() for run in sampler.runs(density, dimensions, 1)], 1)
    assert abs(found.log_evidence + 700) < 4 * found.log_evidence_error < 0.1
    assert np.abs(found.quantiles - mean - width * norm.ppf([[0.05], [0.5], [0.95]])).max() < 0.05 * width
    assert np.abs(found.best - mean).max() < 0.2 * width


def test_a_posterior_is_that_of_a_plain_dense_grid():
    data, middles = PulsarData(like_nanograv()), (np.arange(400) + 0.5) / 400
    speeds, temperatures = 5 * 20**middles, 1e-3 * 1e5**middles
    logs = data.log_likelihood(Transitions(**STRONG, beta_over_h=speeds[:, None], t_reheat=temperatures).omega_h2)
    found = infer(data=data)
    assert found.log_evidence == pytest.approx(logsumexp(logs) - np.log(logs.size), abs=0.01)
    for axis, (name, (low, high)) in zip((1, 0), FREE.items(), strict=True):
        below = np.r_[0, np.cumsum(np.exp(logs - logsumexp(logs)).sum(axis=axis))]
        wanted = low * (high / low) ** np.interp([0.05, 0.5, 0.95], below, np.linspace(0, 1, 401))
        assert_allclose([found.parameters[name][key] for key in ("low", "median", "high")], wanted, rtol=5e-3, atol=0)
    best = Transition(**found.fixed, **found.best_fit)
    assert data.log_likelihood(best.omega_h2) == pytest.approx(found.max_log_likelihood, abs=0.3)  # the ripples
    assert found.max_log_likelihood > logs.max() - 0.2 and (found.theory, found.method) == ("dissipative", "grid")


def binaries_from_their_prior(count):
    prior = multivariate_normal([-15.61492963, 4.70709637], [[0.27871359, -0.00263617], [-0.00263617, 0.12415383]])
    return power_law(*prior.rvs(count, np.random.default_rng(2)).T[..., None])


@pytest.mark.slow
def test_with_binaries_the_evidences_are_plain_averages_over_the_priors():
    data, count = PulsarData(zipped(gaussians(power_law(-14.7, 4), 0.8))), 200_000
    binaries, temperatures = binaries_from_their_prior(count), 10 ** np.random.default_rng(3).uniform(-3, 2, count)
    transitions = Transitions(**STRONG, beta_over_h=20, t_reheat=temperatures).omega_h2(FREQUENCY_HZ)
    both, alone = (logsumexp(data.log_likelihood(x)) - np.log(count) for x in (binaries + transitions, binaries))
    found = infer(data=data, beta_over_h=20, binaries=True)
    assert [found.log_evidence, found.log_bayes_factor] == pytest.approx([both, both - alone], abs=0.04)
    assert list(found.samples) == list(found.priors) == ["t_reheat", "log10_amplitude_binaries", "gamma_binaries"]
    again, other = (infer(data=data, beta_over_h=20, binaries="on", seed=seed) for seed in (1, 2))
    assert again.parameters == found.parameters != other.parameters
    assert abs(other.log_evidence - found.log_evidence) < 4 * np.hypot(
        found.log_evidence_error, other.log_evidence_error
    )


@pytest.mark.slow
def test_the_intervals_cover_injected_signals_nine_times_in_ten():
    random, hits, count = np.random.default_rng(4), np.zeros(2), 200
    free = {"beta_over_h": (5, 100), "t_reheat": (0.01, 3)}
    hypothesis = hypothesis_of(completed(read(hypothesis_options(), {"free": free}))[0])
    for truth in random.random((count, 1, 2)):
        measured = hypothesis.omega_h2(truth, FREQUENCY_HZ)[0] * 10 ** random.normal(0, 0.4, 14)
        low, _, high = hypothesis.draws(PulsarData(zipped(gaussians(measured, 0.4))), 1).quantiles
        hits += (low < truth[0]) & (truth[0] < high)
    assert all(binomtest(int(each), count, 0.9).pvalue > 0.01 for each in hits)


@pytest.mark.slow
def test_four_parameters_and_binaries_come_from_the_workers_and_then_from_the_cache():
    truth = {"beta_over_h": 15, "t_reheat": 0.05, "alpha": 3, "kappa": 0.8}
    shares, data = [], injected(**truth)
    found = infer(data=data, free=list(truth), binaries="on", progress=shares.append)
    assert all(found.parameters[name]["low"] < x < found.parameters[name]["high"] for name, x in truth.items())
    assert len(set(shares)) > 3 and found.log_evidence_error < 0.05
    assert infer(data=data, free=list(truth), binaries="on").parameters == found.parameters


def warned(found, text):
    return any(text in warning for warning in found.warnings)


def test_a_clean_posterior_has_no_warning():
    found = infer(data=injected(0.1, beta_over_h=30, t_reheat=0.02), free=FREE, **STRONG)
    assert found.warnings == found.notes == ()
    assert_allclose(list(found.best_fit.values()), [30, 0.02], rtol=0.01, atol=0)


@pytest.mark.parametrize(
    ("truth", "options", "text"),
    [
        ({}, {"free": {"beta_over_h": (33, 100), "t_reheat": (1e-3, 1)}}, "lower edge of the prior, beta_over_h = 33"),
        ({}, {"free": "t_reheat=1e-3:0.019", "beta_over_h": 30}, "upper edge of the prior, t_reheat = 0.019"),
        ({}, {"free": "alpha=1e4:1e8", "beta_over_h": 30, "t_reheat": 0.02}, "hardly constrain alpha"),
        ({}, {"free": "t_reheat=10:100", "beta_over_h": 30}, "No transition within these priors fits the data"),
        (
            {"beta_over_h": 6},
            {},
            "100% of the posterior lies where the theory is unreliable (α above 0.1 with β/H* below 8",
        ),
        ({"t_reheat": 5e-4}, {"free": "beta_over_h,t_reheat=1e-4:1"}, "disturbs nucleosynthesis"),
        ({}, {"free": "v_wall,t_reheat", "beta_over_h": 10, "alpha": 1}, "no possible transition"),
    ],
)
def test_what_a_posterior_leans_on(truth, options, text):
    with pytest.warns(ValidityWarning):
        assert warned(infer(data=injected(0.1, **{"beta_over_h": 30, "t_reheat": 0.02} | truth), **options), text)


def test_a_posterior_that_another_limit_excludes():
    assert warned(
        infer(free="t_reheat=1e8:1e9", beta_over_h=10), "100% of the posterior is excluded by the limit from LVK O4a"
    )


def test_a_speed_at_percolation_is_said_to_be_that():
    assert "are given at percolation" in infer(free="t_perc,beta_over_h=9:100").notes[1]


def test_one_fluid_serves_throughout():
    found = infer(free="alpha=0.5:100,t_reheat", beta_over_h=10, v_wall=1)
    assert found.fixed["fluid"] == "shells" and "fluid = shells" in found.notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"free": "beta=5:100"}, "not known"),
        ({"free": ""}, "free is empty"),
        ({"free": 3}, "must name parameters"),
        ({"free": "beta_over_h=5"}, "two numbers, as in beta_over_h=5:100"),
        ({"free": "beta_over_h=1:100,t_reheat"}, "from 4"),
        ({"free": "beta_over_h=100:5"}, "0 < low < high"),
        ({"free": "kappa=0:1"}, "log-uniform"),
        ({"free": "t_star,t_reheat"}, "the same quantity"),
        ({"free": "beta_over_h,t_reheat", "beta_over_h": 10}, "both free and fixed"),
        ({"free": "beta_over_h,t_reheat", "t_star": 10}, "conflict"),
        ({"free": "beta_over_h"}, "missing"),
        ({"beta_over_h": 10, "t_reheat": 1}, "Nothing is free"),
        ({"theory": "paper"}, "alpha"),
        ({"v_wall": 0.3}, "No transition within these priors.*steady flow.*α is 1e10"),
        ({"kappa": 0}, "likelihood is 0"),
        ({"data": PulsarData(), "bins": 5}, "has its own"),
        ({"years": 4}, "not known"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        infer(**options)


def test_the_command_in_every_format(cli, tmp_path):
    (path := tmp_path / "made up.zip").write_bytes(like_nanograv())
    command = f"infer --data '{path.as_posix()}' --bins 9 --theory envelope"
    found, wanted = json.loads(cli(f"{command} --format json").out), infer(data=path, bins=9, theory="envelope")
    for name in ("parameters", "best_fit", "max_log_likelihood", "log_evidence", "log_bayes_factor", "data", "priors"):
        assert found[name] == getattr(wanted, name)
    assert found["warnings"] == list(wanted.warnings) and found["files"] == {}
    samples = pd.read_csv(io.StringIO(cli(f"{command} --format csv").out))
    assert_allclose(samples["t_reheat_gev"], wanted.samples["t_reheat"], rtol=1e-12, atol=0)
    assert samples["data_sha256"][0] == wanted.data["sha256"] and wanted.data["sha256"][:12] in cli(command).out
    cli(f"{command} --x t_reheat --output '{(tmp_path / 'posterior.pdf').as_posix()}'")
    assert (tmp_path / "posterior.pdf").read_bytes().startswith(b"%PDF")
    assert "needs a figure" in cli(f"{command} --x t_reheat", 2).err
    assert "not the data" in cli("infer").err


def test_the_exported_code_and_command_give_the_same_posterior(cli, tmp_path, monkeypatch):
    from bubblegw.results.inference import PosteriorResult

    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.zip").write_bytes(content := like_nanograv())
    params = {"data": "upload", "free": "kappa=0.1:1", "beta_over_h": "10", "t_reheat": "0.1", "view": "pulsars"}
    result, names = PosteriorResult.from_text(params, {"data": content}), {"bubblegw": bubblegw}
    exec(result.python(), names)
    assert names["posterior"].parameters == result.posterior.parameters
    samples = pd.read_csv(io.StringIO(cli(result.command().removeprefix("bubblegw ")).out))
    assert_allclose(samples["kappa"], result.posterior.samples["kappa"], rtol=1e-12, atol=0)
    assert "arXiv:2303.15442" in result.bibtex() and result.export("svg").startswith(b"<?xml")

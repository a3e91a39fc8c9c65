"""What was written against release 0.1.0, or stored by it, keeps working. See released/README.md."""

import csv
import json
import shutil
from dataclasses import dataclass
from urllib.parse import parse_qsl

import numpy as np
import pytest
from dashboard import ROOT, eventually
from numpy.testing import assert_allclose
from released import cases

import bubblegw
from bubblegw.jobs.cache import Store, store
from bubblegw.jobs.dispatch import Queue
from bubblegw.results.reach import ReachResult
from bubblegw.results.result import read_saved
from bubblegw.results.spectrum import SpectrumResult

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

LIBRARY, COMMANDS, LINKS = (
    json.loads((cases.FOLDER / f"{name}.json").read_text(encoding="utf-8")) for name in ("library", "commands", "links")
)
SAVED = cases.FOLDER / "saved"
# Above α = 1 the default theory is envelope, a correction. These cases name the paper's, to get its numbers.
STRONG = ("alpha=1e4, t_nuc=1)", "alpha=[0.1, 100]", "--alpha 1e4", "strong-points.csv", "--alpha-star 0.9")
RTOL = 1e-5  # the default accuracy, and six printed digits


def assert_holds(now, then, path="", rtol=RTOL):
    """`now` has all that `then` has."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert name in now, f"{path}/{name} is gone"
            # An error estimate is a small difference, whose later digits are the platform's rounding.
            assert_holds(now[name], value, f"{path}/{name}", 0.1 if name == "error" else rtol)
    elif isinstance(then, str) and path.startswith(("/inputs/pin", "/pin")):  # a link within the link
        assert_holds(dict(parse_qsl(now)), dict(parse_qsl(then)))
    elif path == "/lines":  # a table for the terminal may gain lines and columns
        assert [line for line in then if not any(_among(line, other) for other in now)] == []
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for i, (new, old) in enumerate(zip(now, then, strict=True)):
            assert_holds(new, old, f"{path}[{i}]", rtol)
    elif isinstance(then, float):
        assert_allclose(now, then, rtol=rtol, atol=0, err_msg=path)
    else:
        assert now == then, path


def _among(numbers, line):
    """Whether they stand in `line`, in order. A number far below the one before it may be its error."""
    rest = iter(line)
    return all(
        any(abs(new - old) <= abs(old) * (0.1 if abs(old) < 1e-4 * abs(before) else RTOL) for new in rest)
        for before, old in zip([0, *numbers], numbers, strict=False)
    )


@pytest.mark.parametrize("name", cases.NAMES)
def test_names_keep_their_homes_and_their_arguments(name):
    found = cases.signatures(name)
    for method, then in LIBRARY[name].items():
        now = found[method]
        ordered = [argument[:2] for argument in then if argument[1] != "KEYWORD_ONLY"]
        assert [argument[:2] for argument in now[: len(ordered)]] == ordered
        assert {name for name, _, _ in then} <= {name for name, _, _ in now}
        required = {name for name, kind, needed in now if needed and kind != "VAR_KEYWORD"}
        assert required <= {name for name, _, needed in then if needed}


@pytest.mark.parametrize("call", cases.CALLS)
def test_calls(call):
    assert_holds(
        cases.called(call[:-1] + ", theory='paper')" if any(x in call for x in STRONG) else call), LIBRARY[call]
    )


@pytest.mark.parametrize("command", cases.COMMANDS)
def test_commands(command):
    code, out = cases.run(command + " --theory paper" * any(x in command for x in STRONG))
    assert code == 0
    assert_holds(cases.read_output(out), COMMANDS[command])


@pytest.mark.parametrize("command", cases.REFUSED)
def test_refusals(command):
    assert cases.run(command) == (2, "")


@pytest.mark.parametrize("link", cases.LINKS)
def test_links(link):
    assert_holds(cases.opened(link, ROOT / "app.py"), LINKS[link])


def test_setting_kappa_or_the_strength_scales_the_spectrum():
    transition = bubblegw.Transition(beta_over_h=20, alpha_star=0.05, t_nuc=1000)
    before = transition.omega_h2(1e-3)
    transition.kappa, transition.alpha_star = 0.5, 0.01
    assert_allclose(transition.omega_h2(1e-3), before / 100, rtol=1e-12, atol=0)


def test_a_model_by_the_released_recipe():
    from bubblegw.history.models import Nucleation
    from bubblegw.history.piecewise import Piecewise
    from bubblegw.history.rates import LATEST

    @dataclass(frozen=True)
    class Step(Nucleation):
        summary = "The rate switches on and stays constant."
        why_bounded = "the rate cannot switch on before the Big Bang"
        least_tau_star = 4.0

        def rate(self, tau_star):
            return Piecewise(lambda t: np.full_like(t, 3 / (np.pi * 4**4)), np.linspace(-4, LATEST, 14))

    # In the limit, the exponential model is a constant rate from the Big Bang on.
    step, constant = (bubblegw.shape([0.1, 1, 8], model=model, beta_over_h=4 + 1e-9) for model in (Step(), None))
    assert_allclose(step.total, constant.total, rtol=2e-5, atol=0)


@pytest.mark.parametrize("name", ["strong", "uploads", "reach"])
def test_a_saved_view_opens_whole(name):
    content = (SAVED / f"{name}.json").read_bytes()
    kind, params, files = read_saved(content)
    result = {"spectrum": SpectrumResult, "reach": ReachResult}[kind].from_text(params, files)
    assert_holds(cases.read_output(result.export("json").decode()), cases.read_output(content.decode()))


@pytest.mark.parametrize("name", ["shape.json", "shape.csv", "spectrum.csv"])
def test_the_inputs_in_a_saved_file_give_its_numbers(name):
    text = (SAVED / name).read_text(encoding="utf-8")
    then = cases.read_output(text)
    if name.endswith(".json"):
        inputs = json.loads(text)["inputs"]
    else:
        first, grid = next(csv.DictReader(text.splitlines())), "k" if "total" in then else "frequency_hz"
        inputs = {n: first[n] for n in ("model", "beta_over_h", "alpha_star", "t_nuc", "kappa") if n in first}
        inputs[grid[0]] = ",".join(map(str, then[grid]))
    command, ending = name.split(".")
    flags = " ".join(f"--{option.replace('_', '-')}={value}" for option, value in inputs.items())
    assert_holds(cases.read_output(cases.run(f"{command} {flags} --format {ending}")[1]), then)


def test_a_saved_scan_is_read_again():
    now = cases.read_output(cases.run(f"scan {SAVED / 'scan.csv'} --format csv")[1])
    assert_holds(now, cases.read_output((SAVED / "scan.csv").read_text(encoding="utf-8")))


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Puts the released cache in use, and lists the keys of what is computed and added to it."""
    monkeypatch.setenv("BUBBLEGW_CACHE", str(shutil.copytree(cases.FOLDER / "cache", tmp_path / "cache")))
    keys, put = [], Store.put
    monkeypatch.setattr(Store, "put", lambda self, key, numbers: keys.append(key) or put(self, key, numbers))
    return keys


def test_cached_results_still_hit(written):
    bubblegw.shape(1, beta_over_h=30, w=1)
    bubblegw.shape(1, model="delta", beta_over_h=13, rtol=1e-7)
    bubblegw.Transitions(model="delta", beta_over_h=9, w=0, alpha=0.01, h_nuc=1e-10, t_reheat=100)
    vegas = bubblegw.shape([0.01, 30], model="delta", beta_over_h=13, method="vegas", rtol=0.05)
    assert written == []
    assert np.all(np.abs(vegas.total - bubblegw.shape(vegas.k, model="delta", beta_over_h=13).total) < 4 * vegas.error)


@pytest.mark.slow
def test_a_kept_job_goes_on_from_its_batches(written):
    queue = Queue()
    queue.start()
    try:
        eventually(lambda: not store().keys("kept/"))
    finally:
        queue.close()
    batches = sorted(key.partition("seed 7/")[2] for key in written if key.startswith("vegas/"))
    assert batches[:3] == ["round 1/1", "round 1/2", "round 1/sum"]
    count = len(written)
    options = {"k": [0.01, 30], "beta_over_h": 20, "vacuum_decay": 1}
    vegas = bubblegw.shape(**options, method="vegas", seed=7)
    assert len(written) == count
    assert np.all(np.abs(vegas.total - bubblegw.shape(**options).total) < 4 * vegas.error)

"""What was written against a release, or stored by it, keeps working. See released/README.md."""

import base64
import csv
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from functools import cache
from urllib.parse import parse_qsl

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw.base import budget
from bubblegw.collisions.methods import refinement
from bubblegw.jobs.cache import Store, store
from bubblegw.jobs.dispatch import Queue
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.reach import ReachResult
from bubblegw.results.result import read_saved
from bubblegw.results.spectrum import SpectrumResult
from bubblegw.today.options import VALUES_AT
from tests.released import answers
from tests.released.v0_1 import cases as v0_1
from tests.released.v0_2 import cases as v0_2
from tests.support.dashboard import eventually
from tests.support.paths import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

RELEASES = {"v0_1": v0_1, "v0_2": v0_2}
# Above α = 1 the default theory is envelope, a correction. These cases of 0.1 name the paper's, to get its numbers.
STRONG = ("alpha=1e4, t_nuc=1)", "alpha=[0.1, 100]", "--alpha 1e4", "strong-points.csv", "--alpha-star 0.9")
# Values at percolation are now converted, a correction. The cases with this table ask for the earlier numbers.
AT_PERCOLATION = "strong-points.csv"
RTOL = 1e-5  # the default accuracy, and six printed digits
TABULATED_SNR = 3e-3  # a correction: 0.1 and 0.2 had the SNRs of arrays up to 0.26% too high


def every(kind):
    """Runs a test for each release and each of its cases of this kind."""
    found = [(release, case) for release, cases in RELEASES.items() for case in getattr(cases, kind)]
    return pytest.mark.parametrize(("release", "case"), found)


@cache
def recorded(release, name):
    return json.loads((answers.FOLDER / release / f"{name}.json").read_text(encoding="utf-8"))


def needs_the_paper(release, case):
    return release == "v0_1" and any(words in case for words in STRONG)


def assert_holds(now, then, path="", rtol=RTOL, of_arrays=False):
    """`now` has all that `then` has. The SNRs `of_arrays` are the tabulated ones, as are those of scans and maps."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert name in now, f"{path}/{name} is gone"
            # An error estimate is a small difference, whose later digits are the platform's rounding.
            is_tabulated = name.startswith("snr_") or (of_arrays and name == "snr")
            allowed = 0.1 if name == "error" else TABULATED_SNR if is_tabulated else rtol
            assert_holds(now[name], value, f"{path}/{name}", allowed)
    elif isinstance(then, str) and path.startswith(("/inputs/pin", "/pin")):  # a link within the link
        assert_holds(dict(parse_qsl(now)), dict(parse_qsl(then)))
    elif path == "/lines":  # a table for the terminal may gain lines and columns
        assert [line for line in then if not any(_among(line, other, rtol) for other in now)] == []
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for i, (new, old) in enumerate(zip(now, then, strict=True)):
            assert_holds(new, old, f"{path}[{i}]", rtol)
    elif isinstance(then, float):
        assert_allclose(now, then, rtol=rtol, atol=0, err_msg=path)
    else:
        assert now == then, path


def _among(numbers, line, rtol):
    """Whether they stand in `line`, in order. A number far below the one before it may be its error."""
    rest = iter(line)
    return all(
        any(abs(new - old) <= abs(old) * (0.1 if abs(old) < 1e-4 * abs(before) else rtol) for new in rest)
        for before, old in zip([0, *numbers], numbers, strict=False)
    )


@every("NAMES")
def test_names_keep_their_homes_and_their_arguments(release, case):
    found = answers.signatures(case, RELEASES[release].METHODS)
    for method, then in recorded(release, "library")[case].items():
        now = found[method]
        ordered = [argument[:2] for argument in then if "POSITIONAL" in argument[1]]
        assert [argument[:2] for argument in now[: len(ordered)]] == ordered
        assert {(name, kind) for name, kind, _ in then} <= {(name, kind) for name, kind, _ in now}
        required = {name for name, kind, needed in now if needed and kind != "VAR_KEYWORD"}
        assert required <= {name for name, _, needed in then if needed}


@every("CALLS")
def test_calls(release, case):
    call = case[:-1] + ", theory='paper')" if needs_the_paper(release, case) else case
    assert_holds(
        answers.called(call, RELEASES[release].ATTRIBUTES),
        recorded(release, "library")[case],
        of_arrays="Transitions" in case,
    )


@every("COMMANDS")
def test_commands(release, case):
    flags = ["--theory paper"] if needs_the_paper(release, case) else []
    flags += ["--values-at collision"] if AT_PERCOLATION in case else []
    code, out = answers.run(" ".join([case, *flags]))
    assert code == 0
    then = recorded(release, "commands")[case]
    has_unnamed_snrs = case.startswith("scan") and "lines" in then
    assert_holds(answers.read_output(out), then, rtol=TABULATED_SNR if has_unnamed_snrs else RTOL)


@every("REFUSED")
def test_refusals(release, case):
    assert answers.run(case) == (2, "")


RELABELLED = {  # in the plots' legends
    ": Paper": ": Weak transition",
    ": Continued": ": Extrapolated",
    ", continued": ", extrapolated",
    "Share of space": "Fraction of space",
}


@every("LINKS")
def test_links(release, case):
    then = recorded(release, "links")[case]
    curves = then["curves"]
    for old, new in RELABELLED.items():
        curves = {name.replace(old, new): curve for name, curve in curves.items()}
    now = answers.opened(case, ROOT / "app.py")
    assert_holds(now["params"], then["params"])
    for name, curve in curves.items():
        is_contour = case.startswith("/reach") and name.startswith("0: ") and name != "0: Your points"
        assert_holds(now["curves"], {name: curve}, rtol=TABULATED_SNR if is_contour else RTOL)


def test_setting_kappa_or_the_strength_scales_the_spectrum():
    transition = bubblegw.Transition(beta_over_h=20, alpha_star=0.05, t_nuc=1000)
    before = transition.omega_h2(1e-3)
    transition.kappa, transition.alpha_star = 0.5, 0.01
    assert_allclose(transition.omega_h2(1e-3), before / 100, rtol=1e-12, atol=0)


def test_a_model_by_the_released_recipe():
    from bubblegw.history.nucleation import Nucleation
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


@pytest.mark.parametrize(
    ("release", "name", "view"),
    [
        *((release, "strong", SpectrumResult) for release in RELEASES),
        *((release, "reach", ReachResult) for release in RELEASES),
        ("v0_1", "uploads", SpectrumResult),
        ("v0_2", "explorer", ExplorerResult),
    ],
)
def test_a_saved_view_opens_whole(release, name, view):
    content = (answers.FOLDER / release / "saved" / f"{name}.json").read_bytes()
    kind, params, files = read_saved(content)
    result = view.from_text(params, files)
    assert kind == result.kind
    assert_holds(answers.read_output(result.export("json").decode()), answers.read_output(content.decode()))


@pytest.mark.parametrize("name", ["shape.json", "shape.csv", "spectrum.csv"])
@pytest.mark.parametrize("release", RELEASES)
def test_the_inputs_in_a_saved_file_give_its_numbers(release, name):
    text = (answers.FOLDER / release / "saved" / name).read_text(encoding="utf-8")
    then = answers.read_output(text)
    if name.endswith(".json"):
        inputs = json.loads(text)["inputs"]
    else:
        first, grid = next(csv.DictReader(text.splitlines())), "k" if "total" in then else "frequency_hz"
        options = ("theory", "model", "beta_over_h", "alpha", "alpha_star", "t_nuc", "t_reheat", "kappa")
        inputs = {option: first[option] for option in options if option in first}
        inputs[grid[0]] = ",".join(map(str, then[grid]))
    command, ending = name.split(".")
    flags = " ".join(f"--{option.replace('_', '-')}={value}" for option, value in inputs.items())
    assert_holds(answers.read_output(answers.run(f"{command} {flags} --format {ending}")[1]), then)


@pytest.mark.parametrize("release", RELEASES)
def test_a_saved_scan_is_read_again(release):
    saved = answers.FOLDER / release / "saved" / "scan.csv"
    now = answers.read_output(answers.run(f"scan {saved} --format csv")[1])
    assert_holds(now, answers.read_output(saved.read_text(encoding="utf-8")))


@cache
def keys_on_this_machine():
    """The keys that release 0.2 gives here, by the frozen ones. They depend on how the processor rounds."""
    here = bubblegw.Transition(theory="envelope", model="delta", beta_over_h=13, alpha=2, t_nuc=1).history.problem.key
    if any(here in key for key in store().keys("simulation/")):
        return {}
    git = ["git", "archive", "--format=zip", "b01e99e", "bubblegw"]
    if not shutil.which("git") or (archive := subprocess.run(git, cwd=ROOT, capture_output=True)).returncode:
        pytest.skip("this processor rounds unlike the one that filled the cache, and git does not have the release")
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        settings = os.environ | {"PYTHONPATH": folder, "BUBBLEGW_CACHE": folder}
        return json.loads(subprocess.check_output([sys.executable, answers.FOLDER / "v0_2" / "keys.py"], env=settings))


def file_as_on_this_machine():
    for frozen, local in keys_on_this_machine().items():
        for key in (key for key in store().keys("") if frozen in key):
            store().put(key.replace(frozen, local), store().get(key))


@pytest.fixture
def use_cache(tmp_path, monkeypatch):
    """Puts a release's cache in use, and returns a list that collects the keys of what is added to it."""

    def use(release):
        copy = shutil.copytree(answers.FOLDER / release / "cache", tmp_path / "cache")
        monkeypatch.setenv("BUBBLEGW_CACHE", str(copy))
        if release == "v0_2":
            file_as_on_this_machine()
        keys, put = [], Store.put
        monkeypatch.setattr(Store, "put", lambda self, key, numbers: keys.append(key) or put(self, key, numbers))
        return keys

    return use


def finish_kept_jobs():
    queue = Queue()
    queue.start()
    try:
        eventually(lambda: not store().keys("kept/"))
    finally:
        queue.close()


def test_cached_results_still_hit(use_cache):
    written = use_cache("v0_1")
    bubblegw.shape(1, beta_over_h=30, w=1)
    bubblegw.shape(1, model="delta", beta_over_h=13, rtol=1e-7)
    bubblegw.Transitions(model="delta", beta_over_h=9, w=0, alpha=0.01, h_nuc=1e-10, t_reheat=100)
    vegas = bubblegw.shape([0.01, 30], model="delta", beta_over_h=13, method="vegas", rtol=0.05)
    assert written == []
    assert np.all(np.abs(vegas.total - bubblegw.shape(vegas.k, model="delta", beta_over_h=13).total) < 4 * vegas.error)


@pytest.mark.slow
def test_a_kept_job_goes_on_from_its_batches(use_cache):
    written = use_cache("v0_1")
    finish_kept_jobs()
    batches = sorted(key.partition("seed 7/")[2] for key in written if key.startswith("vegas/"))
    assert batches[:3] == ["round 1/1", "round 1/2", "round 1/sum"]
    count = len(written)
    options = {"k": [0.01, 30], "beta_over_h": 20, "vacuum_decay": 1}
    vegas = bubblegw.shape(**options, method="vegas", seed=7)
    assert len(written) == count
    assert np.all(np.abs(vegas.total - bubblegw.shape(**options).total) < 4 * vegas.error)


SIMULATED = {"k": [0.5, 1, 2], "theory": "envelope", "model": "delta", "beta_over_h": 13, "alpha": 2}
GAUSSIAN = {"model": "gaussian", "width": 1, "alpha": 10}


def bulk_flow_on_a_page(beta_over_h):
    with budget.limited():
        return bubblegw.Transition(theory="bulk-flow", beta_over_h=beta_over_h, t_nuc=1, **GAUSSIAN)


def test_a_cached_simulation_and_strong_shapes_still_hit(use_cache):
    written = use_cache("v0_2")
    found = bubblegw.shape(**SIMULATED, method="simulation", rtol=0.2)
    assert_holds(answers.plain({"total": found.total, "error": found.error}), recorded("v0_2", "simulation"))
    for theory in ("envelope", "bulk-flow"):
        bubblegw.shape(1, theory=theory, beta_over_h=30, **GAUSSIAN)
    assert written == []
    assert bulk_flow_on_a_page(40).curve.final  # a page alone would have only a preview


@pytest.mark.slow
def test_a_kept_simulation_goes_on_from_its_boxes(use_cache):
    written = use_cache("v0_2")
    finish_kept_jobs()
    boxes = sorted(key.partition("seed 7/")[2] for key in written if key.startswith("simulation/"))
    assert boxes[:3] == ["round 1/2", "round 1/3", "round 1/sum"]
    count = len(written)
    found = bubblegw.shape(**SIMULATED, method="simulation", rtol=0.2, seed=7)
    assert len(written) == count
    assert np.all(np.abs(found.total - bubblegw.shape(**SIMULATED).total) < 4 * found.error)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bubblegw.errors.AccuracyWarning")  # the preview's
def test_a_bulk_flow_job_goes_on_from_its_pieces(use_cache):
    written, queue = use_cache("v0_2"), Queue()
    job = refinement(bulk_flow_on_a_page(50).history)
    try:
        eventually(lambda: queue.ask("ann", job).done)
    finally:
        queue.close()
    pieces = {key.rpartition("/")[2] for key in written}
    assert {"2", "sum"} <= pieces and not {"0", "1"} & pieces
    assert bulk_flow_on_a_page(50).curve.final


def test_a_saved_table_with_a_percolation_temperature_reopens_unconverted():
    saved = json.loads((answers.FOLDER / "v0_2" / "saved" / "reach.json").read_bytes())
    saved["files"]["points"] = base64.b64encode(b"Tp,alpha,beta/H\n80,0.2,10\n").decode()
    reopened = ReachResult.from_text(*read_saved(json.dumps(saved).encode())[1:])
    assert reopened.points.places["beta_over_h"].tolist() == [10]
    converted = ReachResult(reopened.given.without(VALUES_AT))
    for view in (reopened, converted):
        again = ReachResult.from_text(*read_saved(view.export("json"))[1:])
        assert again.points.values_at.tolist() == ["collision" if view is reopened else "percolation"]

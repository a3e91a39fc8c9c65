"""No input may hold a server. The times themselves are in benchmarks/freezes.py."""

import contextlib
import gc
import tracemalloc
import weakref
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal, assert_array_less

import bubblegw
from bubblegw import examples, tables
from bubblegw.base import budget
from bubblegw.collisions.integrals import quadrature
from bubblegw.collisions.integrals.curve import CORE
from bubblegw.errors import InputError
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.reach import ReachResult
from bubblegw.results.spectrum import SpectrumResult
from tests.support.freezes import FILES, HEADER, LINK, workbook

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")
WEAK = {"beta_over_h": "20", "alpha_star": "0.05", "t_nuc": "1000"}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.slow
def test_a_costly_file_is_read_or_refused(name):
    make, expected = FILES[name]
    if isinstance(expected, int):
        assert len(tables.read_table(make())) == expected
    else:
        with pytest.raises(InputError, match=expected):
            tables.read_table(make())


def test_a_small_file_takes_little_memory():
    tracemalloc.start()
    tables.read_table(examples.POINTS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6


def test_a_page_refuses_a_workbook_that_unpacks_to_much():
    with budget.limited(), pytest.raises(InputError, match="Save the table as CSV"):
        tables.read_table(workbook([" " * budget.UNPACKED_BYTES]))


PIECES = st.sampled_from(
    [*'\n\n\n,,;\t  #"{}()[]=-|e./%', "1", "0.05", "100", "1e400", "nan", "-3", " GeV", "log10", "T", "f", "ASD"]
)
STARTS = st.sampled_from(
    ["", HEADER, HEADER + "9,0.1,20\n", "f psd\n1 1e-40\n", examples.BOUNCE.read_text(encoding="utf-8")]
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    STARTS,
    st.lists(PIECES, max_size=40),
    st.sampled_from([None, "alpha=1", "t,s3", "frequency,asd", "psd=2,frequency=-"]),
)
@pytest.mark.slow
def test_each_reader_gives_a_result_or_a_message(start, pieces, columns):
    content = (start + "".join(pieces)).encode()
    for kind, name, named, params in (
        (ReachResult, "points", "columns", {"alpha_star": "0.05", "detectors": "LISA"}),
        (SpectrumResult, "bounce", "columns", {}),
        (SpectrumResult, "curve", "curve_columns", WEAK | {"curve_kind": "noise"}),
    ):
        with contextlib.suppress(InputError):
            result = kind.from_text(params | {name: "upload"} | ({named: columns} if columns else {}), {name: content})
            assert result.points is not None if kind is ReachResult else np.isfinite(list(result.snr.values())).all()


def test_a_page_does_no_more_than_its_budget_however_many_pins(monkeypatch):
    done, on_grid = [], quadrature.on_grid
    monkeypatch.setattr(quadrature, "on_grid", lambda *grid: done.append(quadrature.work(*grid)) or on_grid(*grid))
    params = dict(parse_qsl(LINK)) | {"alpha_star": "0.05"}
    pins = {f"pin{n}": urlencode(params | {"beta_over_h": f"6.87{n + 1}"}) for n in range(1, 6)}
    with budget.limited():
        result = ExplorerResult.from_text(params | pins, {})
    assert sum(done) < 2.5 * budget.WORK
    assert len(result.unfinished()) == 6 and any("first answer" in text for text in result.warnings)


@pytest.mark.slow
def test_the_queue_finishes_what_the_page_could_not(tab):
    """This history needs all levels, which are past the budget, and misses rtol even so."""
    options = {"model": "delta", "w": 0, "vacuum_decay": 4, "beta_over_h": 1.501, "h_nuc": 1e-5, "t_reheat": 1e-3}
    pins = {f"pin{n}": urlencode(options | {"alpha": 0.01, "beta_over_h": 1.501 + n / 1000}) for n in (1, 2)}
    tab.open(f"/?{urlencode(options | pins)}&vegas=off").see("computing the exact curves")
    tab.page.get_by_text("job queue is").first.wait_for(state="detached")
    with pytest.warns(bubblegw.AccuracyWarning):
        truth = bubblegw.Transition(**options, alpha_star=0.05)
    f, omega = tab.peak()
    assert_allclose(omega, truth.omega_h2(f), rtol=1e-5, atol=0)


def test_a_first_answers_error_covers_its_true_error():
    problem = bubblegw.Transition(
        model="gaussian", width=3, w=1, beta_over_h=30, alpha=0.01, h_nuc=1, t_reheat=1
    ).history.problem
    with budget.limited():
        budget.current().left = 0
        first = quadrature.integrate(problem, 1e-5)
    assert not first.final
    assert_array_less(np.abs(first.total - quadrature.integrate(problem, 1e-5).total)[CORE], first.error[CORE])


@pytest.mark.slow
def test_a_map_of_a_new_family_waits_for_the_queue(tab):
    tab.page.goto(tab.url + "/reach?model=gaussian&width=0.37")
    tab.see("needs its own table of spectra")
    tab.until(lambda: tab.trace("LISA"))
    assert tab.params["width"] == "0.37"


def test_an_upload_is_read_once_and_goes_with_its_visitor(monkeypatch):
    read, seen = tables.read_table, []
    monkeypatch.setattr(tables, "read_table", lambda *a, **k: seen.append(weakref.ref(table := read(*a, **k))) or table)
    files = {"bounce": examples.BOUNCE.read_bytes() + b"\n", "curve": b"f,asd\n1e-3,1e-19\n1e-2,3e-20\n"}
    params = {"bounce": "upload", "curve": "upload", "curve_kind": "noise"}
    result = ExplorerResult.from_text(params, files)
    result.chart()
    again = ExplorerResult.from_text(params | {"kappa": "0.5"}, files)
    assert len(seen) == 2
    assert_array_equal(again.transition.curve.total, result.transition.curve.total)
    seen += [
        weakref.ref(again.observation.own.detector.noise),
        *map(weakref.ref, [again.given.keywords()[n] for n in files]),
    ]
    del result, again
    gc.collect()
    assert [reference() for reference in seen] == [None] * 5

"""All sources in the commands, in scans and maps, and in what they write."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bubblegw
from bubblegw import Transition
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.reach import ReachResult
from bubblegw.results.result import read_saved
from bubblegw.results.spectrum import SpectrumResult
from bubblegw.ui.explorer.state import complete
from tests.support.paths import FILES

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

POINT = {"beta_over_h": 100, "alpha": 0.1, "t_star": 100}
FLAGS = "--beta-over-h 100 --alpha 0.1 --t-star 100"
LISA = bubblegw.DETECTORS["LISA"]


@pytest.fixture
def scan(cli, tmp_path):
    def run(text, flags="", code=0):
        (tmp_path / "points.csv").write_text(text, encoding="utf-8")
        done = cli(f"scan {tmp_path.as_posix()}/points.csv --format json {flags}", code=code)
        return json.loads(done.out or "[]"), done.err

    return run


def test_spectrum_states_the_sources_and_the_budget(cli):
    done, truth = cli(f"spectrum {FLAGS} --v-wall 0.6 --format json"), Transition(**POINT, v_wall=0.6)
    found = json.loads(done.out)
    assert list(found["sources"]) == ["collisions", "sound_waves", "turbulence"]
    assert_allclose(np.sum(list(found["sources"].values()), axis=0), found["omega_h2"], rtol=1e-12, atol=0)
    assert_allclose(
        [found["kappa_v"], found["shell"], found["snr"]["LISA"]],
        [truth.kappa_v, truth.shell, LISA.snr(truth.omega_h2)],
        1e-12,
        0,
    )
    assert (found["kappa"], found["fluid"], found["regime"], found["dominant_source"]) == (
        0,
        "sound",
        "hybrid",
        "sound_waves",
    )
    assert "uncertain by a factor of a few" in done.err and "factor of a few" in found["notes"][0]
    table = pd.read_csv(io.StringIO(cli(f"spectrum {FLAGS} --v-wall 0.6 --format csv").out))
    assert_allclose(table.omega_h2_sound_waves, found["sources"]["sound_waves"], rtol=1e-9, atol=0)
    assert (table.sources[0], table.kappa[0], table.v_wall[0]) == ("all", 0, 0.6)
    assert "share_heat" in cli(f"spectrum {FLAGS} --v-wall 0.6").out
    assert (
        json.loads(cli(f"spectrum {FLAGS} --format json").out)["kappa"] == 1 and "kappa" in cli(f"spectrum {FLAGS}").out
    )


def test_a_table_with_a_wall_speed_keeps_to_the_collisions_and_says_so(scan):
    text = "vw,label\n0.6,A\n"
    (row,), said = scan(text, FLAGS)
    assert "assumes runaway walls" in said and "--sources all" in said and "kappa_v" not in row
    assert_allclose(row["peak_omega_h2"], Transition(**POINT).peak_omega_h2, rtol=1e-4, atol=0)
    assert "--sources all" in scan("alpha_inf\n0.01\n", FLAGS)[1]
    assert "--sources all" not in scan("mass\n3\n", FLAGS)[1]
    assert "one of kappa, alpha_inf and v_wall" in scan("mass\n3\n", f"{FLAGS} --sources all", code=2)[1]


def test_each_row_has_its_own_walls_and_keeps_its_place(scan):
    cells = ("0.1,0.6,,,", "0.9,0.2,,,", "0.1,,0.3,0.05,", "0.1,1,,0.05,", "40,1,,1,5", "0.1,,,,", "0.1,nan,,,")
    text = "\n".join(["alpha,v_wall,kappa,alpha_inf,alpha_eq", *cells])
    found, said = scan(text, "--beta-over-h 100 --t-star 100 --sources all")
    cases = {
        0: {"v_wall": 0.6},
        2: {"v_wall": 1, "kappa": 0.3},
        3: {"alpha_inf": 0.05},
        4: {"alpha": 40, "alpha_inf": 1, "alpha_eq": 5},
    }
    for n, options in cases.items():
        row, truth = found[n], Transition(**POINT | options)
        assert_allclose(
            [row["snr_lisa"], row["kappa"], row["kappa_v"]],
            [LISA.snr(truth.omega_h2), truth.kappa, truth.kappa_v],
            5e-3,
            0,
        )
        assert (row["theory"], row["fluid"], row["dominant_source"]) == (
            truth.theory,
            truth.fluid,
            truth.dominant_source,
        )
    assert [found[n]["snr_lisa"] for n in (1, 5, 6)] == [None] * 3
    assert "steady flow" in found[1]["note"] and "is needed" in found[5]["note"] and "not a number" in found[6]["note"]
    assert "factor of a few" in said and "runaway" not in said and found[2]["kappa (input)"] == 0.3


def test_a_flag_overrides_the_tables_walls(scan):
    text = "v_wall,kappa\n0.3,0.9\n"
    (row,), _ = scan(text, f"{FLAGS} --v-wall 1 --alpha-inf 0.05")
    assert_allclose(
        [row["kappa"], row["kappa_v"]], [0.5, Transition(**POINT, alpha_inf=0.05).kappa_v], rtol=1e-9, atol=0
    )
    assert scan("alpha_inf,alpha_eq\n0.05,1\n", f"{FLAGS} --sources all --kappa 0.2")[0][0]["kappa"] == 0.2
    assert "kappa is given" in scan(text, f"{FLAGS} --kappa 1 --alpha-inf 0.05", code=2)[1]


def test_the_separation_is_scaled_once(scan):
    text = "R*H,alpha,Tp,v_wall\n0.07,0.1,100,0.7\n"
    (alone,), (total,) = (scan(text, flags)[0] for flags in ("", "--sources all"))
    for row in (alone, total):
        expected = [Transition(r_star_h=0.1, alpha=0.1, t_perc=100).beta_over_h, 0.07]
        assert_allclose([row["beta_over_h_collision"], row["r_star_h"]], expected, rtol=1e-6, atol=0)


def test_a_scans_own_file_is_read_as_its_inputs(scan, cli, tmp_path):
    before, _ = scan("alpha,beta_over_h,t_star,alpha_inf\n0.1,100,100,0.05\n40,50,100,30\n", "--sources all")
    saved = cli(f"scan {tmp_path.as_posix()}/points.csv --sources all --format csv").out
    after, _ = scan(saved.replace(",0.05,", ",0.02,"), "--sources all")
    assert_allclose([row["kappa"] for row in after], [0.8, before[1]["kappa"]], rtol=1e-9, atol=0)


def test_a_table_of_bsmpt_has_a_total(cli):
    rows = json.loads(cli(f"scan {(FILES / 'bsmpt-reheating.tsv').as_posix()} --v-wall 0.8 --format json").out)
    assert rows[0]["peak_omega_h2_sound_waves"] > 0 == rows[0]["kappa"] and "too slow to run away" in rows[0]["note"]


@pytest.mark.slow
def test_a_scan_of_actions(cli):
    line = f"scan {(FILES / 'many-actions.csv').as_posix()} --group-by 1,2 --theory envelope --format json"
    alone, slow, shells = (
        json.loads(cli(f"{line} {flags}").out) for flags in ("", "--v-wall 0.02", "--v-wall 1 --fluid shells")
    )
    for one, other, third in zip(alone, slow, shells, strict=True):
        if one["snr_lisa"] is not None:
            assert_allclose(third["snr_lisa"], one["snr_lisa"], rtol=1e-9, atol=0)
            assert ("steady flow" in other["note"]) == (one["alpha"] > 0.34)


def test_a_map_has_one_fluid_and_a_gap_where_no_flow_exists():
    params = {"x": "alpha", "y": "beta_over_h", "t_nuc": "100", "theory": "dissipative", "detectors": "LISA"}
    fast, slow = (ReachResult.from_text(params | {"v_wall": speed}, {}) for speed in ("1", "0.6"))
    assert set(fast.map.transitions.fluid.ravel()) == {"shells"} and not fast.map.failed.any()
    assert slow.map.failed[:, slow.map.x > 1.1].all() and not slow.map.failed[:, slow.map.x < 1].any()
    assert any("No steady flow" in text for text in slow.warnings) and "fits for sound waves" in slow.chart().note
    truth = Transition(theory="dissipative", alpha=slow.map.x[15], beta_over_h=slow.map.y[40], t_nuc=100, v_wall=0.6)
    assert_allclose(slow.snr["LISA"][40, 15], LISA.snr(truth.omega_h2), rtol=5e-3, atol=0)
    exec(slow.python(), made := {})
    assert_allclose(made["snr"]["LISA"], slow.snr["LISA"], rtol=1e-12, atol=0)
    assert (
        json.loads(slow.export("json"))["snr_lisa"][-1] is None and slow.export("png") and "1004.4187" in slow.bibtex()
    )


@pytest.mark.parametrize("view", ["spectrum", "theories", "fluid"])
@pytest.mark.parametrize("walls", [{"v_wall": "0.6"}, {"alpha_inf": "0.01", "alpha_eq": "1e-13"}])
def test_a_view_is_saved_cited_and_reproduced(view, walls):
    params = {"view": view, "pin1": "name=A&beta_over_h=9&alpha=0.1&t_nuc=50&v_wall=0.3"} | walls
    complete(params, {})
    result = ExplorerResult.from_text(params, {})
    assert (
        "kappa" not in params and params["turbulence"] == "0.1" and result.pins[next(iter(result.pins))][1].kappa == 0
    )
    _, saved, _ = read_saved(result.export("json"))
    complete(saved, {})
    assert saved == params and result.export("csv") and result.export("svg")
    exec(result.python(), made := {})
    assert_allclose(made["snr"]["LISA"], result.snr["LISA"], rtol=1e-12, atol=0)
    assert ("1903.09642" in result.bibtex()) == ("alpha_inf" in walls) and "2403.03723" in result.bibtex()
    again = SpectrumResult.from_text(result.command_inputs().text(), {})
    assert_allclose(again.snr["LISA"], result.snr["LISA"], rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("flags", "idle"),
    [
        ("--alpha 20 --v-wall 1 --turbulence 0.5", "turbulence"),
        ("--alpha 0.1 --v-wall 0.6 --wall-decay 1", "wall_decay"),
    ],
)
def test_an_option_that_cannot_change_the_sum_is_named(cli, flags, idle):
    told = cli(f"spectrum --theory dissipative --beta-over-h 100 --t-star 100 {flags}").err
    assert f"{idle} has no effect here" in told and told.count("has no effect") == 1


def test_a_map_for_a_slow_wall_ends_soon_after_the_last_steady_flow(cli):
    found = json.loads(cli("reach --x alpha --t-nuc 100 --v-wall 0.6 --format json").out)
    assert 1 < max(filter(None, found["alpha"])) < 1.2 and found["alpha"].count(None) < len(found["alpha"]) / 4

"""Every chart of every page is exported as it is on the screen, and its code gives its numbers."""

import io
import json
import logging
import re
import shlex
import warnings
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from numpy.testing import assert_allclose

import bubblegw
from bubblegw.charts import data_file, figure_file, labels, paper, reach
from bubblegw.charts.marks import Area, Label, Line, Points
from bubblegw.charts.numbers import snr_text
from bubblegw.charts.screen import Screen, axis_key, mark_key
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.reach import ReachResult
from bubblegw.results.result import read_saved
from bubblegw.ui.explorer.state import complete as complete_explorer
from bubblegw.ui.paper.state import PaperChoices
from bubblegw.ui.plot import figure
from bubblegw.ui.reach import complete as complete_reach

pytestmark = pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")

CURVE = b"f [Hz],PSD\n1e-4,1e-34\n1e-3,1e-38\n0.01,1e-40\n0.1,1e-39\n"
FULL = (
    "fits=jinno-takimoto,sound-waves&curve=upload&curve_kind=noise&years=4&foregrounds=on"
    "&pin1=name%3DA%26beta_over_h%3D9%26alpha%3D0.01%26t_nuc%3D1e9&pin2=name%3DA%26bounce%3Dexample"
)
LINKS = [
    f"/?{FULL}",
    "/?bounce=example",
    "/?w=0&kappa=0&fits=huber-konstandin",
    "/?theory=envelope&alpha=0.5&t_reheat=500&view=theories",
    "/?theory=bulk-flow&alpha=1e10&t_reheat=500&view=theories&weak_curve=on",
    "/?theory=bulk-flow&view=shape",
    *(f"/?bounce=example&view={view}" for view in ("shape", "history", "action", "orders")),
    *(f"/?model=delta&view={view}" for view in ("shape", "history", "orders", "simulation")),
    "/reach?points=example&curve=upload&curve_kind=noise",
    "/reach?theory=envelope&y=alpha&detectors=LISA&points=example&points_theory=rows",
]


def opened(link, **more):
    path, _, query = link.partition("?")
    kind, complete = (ReachResult, complete_reach) if path == "/reach" else (ExplorerResult, complete_explorer)
    params = dict(parse_qsl(query)) | {name: text for name, text in more.items() if text}
    files = {"curve": CURVE} if "curve" in params else {}
    complete(params, files)
    return kind.from_text(params, files)


def paper_charts():
    page = PaperChoices.from_text({}, {})
    return [
        paper.delta_times(page.tau_nuc),
        paper.delta_spectra(page.tau_nuc),
        paper.delta_amplitude(0.01, True),
        paper.delta_amplitude(8.0, False),
        paper.exponential_times(page.gamma_0),
        paper.exponential_spectra(page.gamma_0),
        page.today,
    ]


def middle(axis):
    ends = np.geomspace(*axis.limits, 11) if axis.log else np.linspace(*axis.limits, 11)
    return float(ends[2]), float(ends[8])


def handled(charts):
    """The link's options after a reader has zoomed each axis and hidden the first of several entries of a legend."""
    zoom = {axis_key(c, axis): middle(axis) for c in charts for axis in (c.x, c.y, c.lower) if axis}
    legends = ([*dict.fromkeys(filter(None, (mark_key(c, mark) for mark in c.marks)))] for c in charts)
    return Screen().changes(zoom, {keys[0]: True for keys in legends if len(keys) > 1})


def assert_holds_the_screen(table, chart, screen):
    """`table` has the limits of the zoom, and each curve that the browser is sent and is not told to hide."""
    rows = table[table["x_axis"] == labels.as_text(chart.x.title)]
    rows = rows[rows["y_axis"].isin([labels.as_text(axis.title) for axis in (chart.y, chart.lower) if axis])]
    for panel, points in rows.groupby("panel"):
        limits = points[["x_min", "x_max", "y_min", "y_max"]].drop_duplicates()
        up = chart.lower if panel == "lower" else chart.y
        assert_allclose(limits, [[*middle(chart.x), *middle(up)]], rtol=1e-3, atol=0)
    low, high = rows[["x_min", "x_max"]].iloc[0]
    named = [mark for mark in chart.marks if isinstance(mark, Line | Points) and mark.name]
    hidden = [mark for mark in named if mark_key(chart, mark) in screen.hidden]
    assert not {mark.full_name or mark.name for mark in hidden} & set(rows["curve"])
    for mark in (mark for mark in named if mark not in hidden):
        inside = (mark.x >= low) & (mark.x <= high) & ~np.isnan(mark.y)
        mine = rows[rows["curve"].str.startswith(mark.full_name or mark.name)]
        assert set(zip(mark.x[inside], mark.y[inside], strict=True)) <= set(zip(mine["x"], mine["y"], strict=True))
    groups = {trace.get("legendgroup") for trace in json.loads(figure(chart))["data"]}
    assert {mark_key(chart, mark) for mark in hidden} <= groups


def read_csv(text):
    return pd.read_csv(io.StringIO(text), dtype={"curve": str})


@pytest.mark.parametrize("link", LINKS)
def test_the_data_and_the_saved_view_are_the_screens(link):
    charts = list(opened(link).charts().values())
    result = opened(link, **handled(charts))
    for chart in charts:
        assert_holds_the_screen(read_csv(result.curves_csv()), chart, result.screen)
    saved = result.export("json")
    again = type(result).from_text(*read_saved(saved)[1:])
    assert again.screen == result.screen != Screen()
    for record, chart in zip(json.loads(saved)["charts"], again.charts_on_screen(), strict=True):
        assert record["axes"]["x"]["limits"] == list(chart.x.limits)
    assert len(read_csv(result.export("csv").decode())) > 1


@pytest.mark.parametrize("number", range(7))
def test_the_papers_figures_keep_their_curves_apart(number):
    chart = paper_charts()[number]
    screen = PaperChoices.from_text({name: text for name, text in handled([chart]).items() if text}, {}).screen
    table = pd.DataFrame(data_file.columns([screen.showing(chart)]))
    assert_holds_the_screen(table, chart, screen)
    names = [curve["name"] for curve in data_file.record(chart)["curves"]]
    assert len(names) == len(set(names)) and not any(name.endswith("(2)") or name[0].isdigit() for name in names)
    assert number != 6 or sum(name.startswith("β/H* − 3 = ") for name in names) == 10


def every_chart():
    return [*paper_charts(), *(chart for link in LINKS for chart in opened(link).charts().values())]


def test_no_label_has_markup_or_a_missing_glyph(caplog):
    texts = set()
    for chart in every_chart():
        titles = [axis.title for axis in (chart.x, chart.y, chart.lower) if axis]
        assert not any(re.search("[<>$]", labels.as_text(title)) for title in titles)
        texts |= {*map(labels.as_mathtext, titles), *(figure_file.printed(mark.name) for mark in chart.marks)}
        texts.add(figure_file.printed(chart.note))
    assert [text for text in texts if re.search("</?(i|su[bp])>|&\\w+;|\u0303", text)] == []
    parser, font = MathTextParser("path"), FontProperties(family=["STIXGeneral"], math_fontfamily="stix")
    with caplog.at_level(logging.WARNING), warnings.catch_warnings(action="error"):
        for line in {line for text in texts for line in text.split("\n") if line}:
            parser.parse(line, prop=font)
    assert len(texts) > 100 and caplog.messages == []


@pytest.mark.slow
def test_each_figure_has_the_legend_and_the_limits_of_the_screen(monkeypatch):
    from matplotlib.figure import Figure

    made = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: made.append(figure))
    for chart in every_chart():
        screen = PaperChoices.from_text({name: text for name, text in handled([chart]).items() if text}, {}).screen
        figure_file.render(screen.showing(chart), "svg")
        for panel, axis in zip(made[-1].axes, filter(None, (chart.y, chart.lower)), strict=False):
            assert_allclose([panel.get_xlim(), panel.get_ylim()], [middle(chart.x), middle(axis)], rtol=1e-3, atol=0)
        listed = [m for m in chart.marks if isinstance(m, Line | Points | Area) and m.name and m.legend]
        wanted = [figure_file.printed(m.name) for m in listed if mark_key(chart, m) not in screen.hidden]
        assert [text.get_text() for legend in made[-1].legends for text in legend.texts] == wanted


@pytest.mark.parametrize("name", ["T_nuc₀ $x^$ \\", "模型 T_nuc 10⁻³", "a\\$b_\u0303 <i>", "β̃′⁴ {%} #&", "\\"])
def test_any_name_can_be_printed(name):
    chart = paper.delta_times((1.0,))
    assert figure_file.render(replace(chart, marks=[replace(chart.marks[0], name=name)]), "svg")


@pytest.fixture
def beside_the_uploads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("curve.csv").write_bytes(CURVE)


def run(result):
    names = {}
    exec(result.python(), names)
    return names


@pytest.mark.usefixtures("beside_the_uploads")
@pytest.mark.parametrize("link", [link for link in LINKS if "view" not in link or "theories" in link][:5])
@pytest.mark.parametrize("is_handled", [False, True])
def test_the_code_and_the_commands_give_each_spectrum_of_the_csv(cli, link, is_handled):
    result = opened(link, **handled(opened(link).charts().values()) if is_handled else {})
    table, names = read_csv(result.export("csv").decode()), run(result)
    drawn = {mark.key for mark in result.charts_on_screen()[0].marks if isinstance(mark, Line) and mark.group}
    columns = {name.removeprefix("omega_h2_"): table[name] for name in table if name.startswith("omega_h2_")}
    assert {*map(labels.slug, columns)} == drawn - {"own"} and columns.keys() == names["spectra"].keys()
    for name, column in [*columns.items(), ("", table["omega_h2"])]:
        assert_allclose(names["spectra"].get(name, names["omega_h2"]), column, rtol=1e-9, atol=0)
    assert names["snr"] == result.snr
    first, *others = (read_csv(cli(shlex.join(shlex.split(line)[1:])).out) for line in result.command().split("\n"))
    assert_allclose(first["omega_h2"], table["omega_h2"], rtol=1e-9, atol=0)
    assert sum(name.startswith("omega_h2_") for name in first) + len(others) == len(
        columns.keys() - {result.theory.name.replace("-", "_")}
    )


@pytest.mark.filterwarnings("ignore::bubblegw.errors.AccuracyWarning")  # of the low orders
@pytest.mark.parametrize("link", [link for link in LINKS if re.search("view=(shape|orders|history|simulation)", link)])
def test_the_code_gives_the_curves_of_the_other_views(cli, link):
    result = opened(link)
    names, lines = run(result), [m for m in result.chart().marks if isinstance(m, Line) and not m.lower]
    if result.shown == "history":
        (left,) = (mark for mark in result.chart().marks if mark.name.startswith("Fraction of space"))
        assert_allclose(names["timeline"]["false_vacuum"], left.y, rtol=1e-12, atol=0)
        return
    shapes = [names["shape"], *names.get("shapes", {}).values(), *names.get("orders", ())]
    for shape in shapes:
        positive = np.where(shape.total > 0, shape.total, np.nan)
        assert any(
            np.allclose(positive, m.y, rtol=1e-8, atol=0, equal_nan=True) for m in lines if m.y.size == shape.k.size
        )
    commands = [line for line in result.command().split("\n") if " shape " in line and "simulation" not in line]
    assert len([cli(shlex.join(shlex.split(line)[1:])) for line in commands]) == len(shapes)


@pytest.mark.usefixtures("beside_the_uploads")
@pytest.mark.parametrize("link", LINKS[-2:])
def test_the_code_gives_the_map_and_the_points(link):
    result = opened(link)
    assert_allclose(list(run(result)["snr"].values()), list(result.snr.values()), rtol=1e-12, atol=0)
    scanned = pd.read_csv("your-points.csv")
    assert_allclose(scanned["snr_lisa"], result.points.results["snr_lisa"], rtol=1e-12, atol=0)


def test_a_zoom_belongs_to_its_plot():
    zoom = handled(opened("/").charts().values())
    for view, is_zoomed in (("spectrum", True), ("theories", True), ("shape", False), ("history", False)):
        result = opened(f"/?view={view}", **zoom)
        assert (result.charts_on_screen()[0].x != result.chart().x) == is_zoomed


@pytest.mark.parametrize("zoom", ["spectrum_log-f-hz_0_1", "spectrum_f_2_1", "a_b_1_inf", "a_b_1", "<b>_b_1_2"])
def test_a_spoilt_zoom_is_refused(zoom):
    with pytest.raises(bubblegw.InputError, match="plot_axis_low_high"):
        opened("/", zoom=zoom)


@pytest.mark.parametrize("detectors", ["LISA", "BBO", "SKA,IPTA,LISA,Taiji,TianQin,DECIGO,BBO,ET,CE,HLVK"])
@pytest.mark.parametrize("axes", ["y=alpha", "y=beta_over_h", "x=alpha", "x=alpha&y=t_reheat"])
def test_the_names_on_a_map_do_not_overlap(axes, detectors):
    chart = opened(f"/reach?theory=envelope&{axes}&detectors={detectors}").chart()
    names = [mark for mark in chart.marks if isinstance(mark, Label)]
    boxes = [reach.label_box(chart.x.share(each.x), chart.y.share(each.y), each.side, each.name) for each in names]
    assert len(boxes) > 2 and not any(reach.overlap(*pair) for pair in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("snr", "threshold", "text"),
    [
        (5.4e-18, 1, "< 0.01"),
        (0.0, 1e-3, "< 0.001"),
        (0.995, 1, "0.99"),
        (1.0, 1, "1"),
        (9.996, 10, "9.99"),
        (9.996, 1, "10"),
        (1.2341, 1.234, "1.24"),
        (2612.0, 1, "2610"),
    ],
)
def test_an_snr_is_never_rounded_across_the_threshold(snr, threshold, text):
    assert snr_text(snr, threshold) == text

"""A map of who would see what, with the user's points on it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from bubblegw import examples, tables
from bubblegw.charts import reach, spectrum
from bubblegw.charts.marks import Chart, Points
from bubblegw.checks import Floats, one_of, refuse_given
from bubblegw.detectors import DETECTORS, SNR, SNR_CONVENTION, YEARS
from bubblegw.errors import InputError
from bubblegw.history.options import make_family
from bubblegw.results import citations
from bubblegw.results.result import Files, Params, Result, chosen, keywords
from bubblegw.survey.maps import POINTS, SPANS, reach_map
from bubblegw.survey.scan import NEEDED, Scan, scan
from bubblegw.survey.snr import excess, snr
from bubblegw.today.transitions import allowed_ranges

MODEL = ("model", "width", "kappa", "g_star")
FILLS = {f"all_{name}": name for names in NEEDED.values() for name in names}  # for columns that the points lack
OUTLINED = ("SKA", "LISA", "DECIGO", "BBO", "ET", "CE", "HLVK")
MAX_POINTS = 20_000  # more would make the page slow; the command line takes far more


@lru_cache(maxsize=8)
def read_points(content: bytes) -> tables.Table:
    return tables.read_table(content, max_rows=MAX_POINTS)


class ReachResult(Result):
    kind = "reach"
    names = ("x", "y", *SPANS, *MODEL, "detectors", "years", "snr", "points", "columns", *FILLS)

    def __init__(self, params: Params, files: Files) -> None:
        super().__init__(params, files)
        self.x, self.y = (
            one_of("x", params.get("x", "t_nuc"), SPANS),
            one_of("y", params.get("y", "beta_over_h"), SPANS),
        )
        if self.x == self.y:
            raise InputError(f"x and y are both {self.x}: they must be two different ones of {', '.join(SPANS)}.")
        refuse_given("the map runs over it", **{name: params.get(name) for name in (self.x, self.y)})
        (self.third,) = set(SPANS) - {self.x, self.y}
        if self.third not in params:
            raise InputError(f"{self.third} is missing: a map over {self.x} and {self.y} needs one value for it.")
        self.years, self.threshold = YEARS.check(params.get("years", 1)), SNR.check(params.get("snr", 1))
        self.detectors = chosen("detectors", params.get("detectors", ",".join(OUTLINED)), DETECTORS)
        if not self.detectors:
            raise InputError(f"detectors is empty: a map needs at least one of {', '.join(DETECTORS)}.")
        self.model = {name: params[name] for name in MODEL if name in params}
        self.fills = {name: params[fill] for fill, name in FILLS.items() if fill in params}
        ranges = allowed_ranges(make_family(params.get("model"), params.get("width")).allowed)
        for name, value in self.fills.items():
            ranges[name].check(value)
        self.map = reach_map(self.x, self.y, self.model | {self.third: params[self.third]})
        if outside := [text for text, at in self.map.transitions.caveats.items() if at.any()]:
            self.warnings = [f"Part of the map is outside the model ({'; '.join(outside)})."]
        self.table = self._table()

    def _table(self) -> tables.Table | None:
        if "points" not in self.params:
            refuse_given("it belongs to a table of points", **{n: self.params.get(n) for n in ("columns", *FILLS)})
            return None
        if one_of("points", self.params["points"], ("example", "upload")) == "example":
            return read_points(examples.POINTS.read_bytes())
        if "points" not in self.files:
            raise InputError("points = upload needs its table, which a link does not hold. Upload the file again.")
        return read_points(self.files["points"])

    @cached_property
    def points(self) -> Scan | InputError | None:
        """The user's points, or what must be settled before they can be computed. The map stands either way."""
        if self.table is None:
            return None
        try:
            readings = tables.identify(self.table, tables.POINTS, self.params.get("columns"))
            roles = {reading.role for reading in readings}
            # The table's own κ and g* come first; the map's stand in where it has none.
            model = {name: value for name, value in self.model.items() if name not in roles}
            return scan(self.table, readings, model | self.fills, self.years)
        except InputError as question:
            return question

    @cached_property
    def snr(self) -> dict[str, Floats]:
        return {name: snr(self.map.transitions, DETECTORS[name].observing(self.years)) for name in self.detectors}

    @cached_property
    def excess(self) -> Floats:
        return np.max(list(excess(self.map.transitions).values()), axis=0)

    def chart(self) -> Chart:
        chart = reach.chart(self.map, self.x, self.y, self.snr, self.threshold, self.excess)
        if not isinstance(points := self.points, Scan):
            return chart
        dots = Points(points.places[self.x], points.places[self.y], None, points.labels, 9, name="Your points")
        return replace(chart, marks=[*chart.marks, dots])

    def peaks(self, points: Scan) -> Chart:
        """The points' peaks over the detector curves."""
        f, omega = points.results["peak_frequency_hz"], points.results["peak_omega_h2"]
        dots = Points(f, omega, None, points.labels, 9, name="Peaks of your points")
        return spectrum.chart(
            [
                *spectrum.detector_curves(
                    tuple(dict.fromkeys((*spectrum.PAPER_CURVES, *self.detectors))), self.years, self.threshold
                ),
                dots,
            ]
        )

    def columns(self) -> dict[str, Any]:
        points = self.map.transitions
        grids = {"t_nuc_gev": points.t_nuc_gev, "beta_over_h": points.beta_over_h, "alpha_star": points.alpha_star}
        grids |= {f"snr_{name.lower()}": values for name, values in self.snr.items()}
        grids["excluded"] = (self.excess > 1).astype(int)
        grids["outside_model"] = np.any(list(points.caveats.values()), axis=0).astype(int)
        columns = {name: np.ravel(np.asarray(values)) for name, values in grids.items()}
        return columns | {"method": ["quadrature"] * POINTS**2, "snr_relative_error": [0.005] * POINTS**2}

    def record(self) -> dict[str, Any]:
        return {
            **self.columns(),
            "method": "quadrature",
            "snr_relative_error": 0.005,
            "points": self.points.columns() if isinstance(self.points, Scan) else None,
            "snr_convention": SNR_CONVENTION,
            "warnings": self.warnings,
            "units": {"*_gev": "GeV", "*_hz": "Hz"},
        }

    def inputs(self) -> dict[str, str]:
        axes = {"x": self.x, "y": self.y, self.third: self.params[self.third], "detectors": ",".join(self.detectors)}
        return axes | self.model | {name: self.params.get(name, "1") for name in ("years", "snr")}

    def python(self) -> str:
        x, y = (f"np.geomspace({float(at[0])!r}, {float(at[-1])!r}, {POINTS})" for at in (self.map.x, self.map.y))
        return (
            "import numpy as np\nimport bubblegw\n\ngrid = bubblegw.Transitions(\n"
            f"    {self.x}={x},\n    {self.y}={y}[:, None],\n"
            f"{keywords(self.model | {self.third: self.params[self.third]})})\n"
            f"names = {list(self.detectors)!r}\n"
            f"detectors = {{name: bubblegw.DETECTORS[name].observing({self.years!r}) for name in names}}\n"
            "snr = {name: bubblegw.snr(grid, detector) for name, detector in detectors.items()}\n"
        )

    def sources(self) -> Iterable[str]:
        yield from (citations.PAPER, citations.SENSITIVITY)
        if "g_star" not in self.params:
            yield citations.DEGREES_OF_FREEDOM
        yield from (citations.OF_CURVES[n] for n in (*self.detectors, "O3", "O4a", "N_eff") if n in citations.OF_CURVES)

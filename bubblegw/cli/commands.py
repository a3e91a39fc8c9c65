"""What each command does."""

import json
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from bubblegw import examples, tables
from bubblegw.charts import figure_file, shape, spectrum
from bubblegw.charts.marks import Points
from bubblegw.checks import Range, quoted, refuse_given
from bubblegw.cli.output import Output, aligned, in_parts, json_rows, tell
from bubblegw.detectors import DETECTORS, SNR, SNR_CONVENTION, YEARS
from bubblegw.errors import InputError, JobError
from bubblegw.jobs.cache import store
from bubblegw.results.reach import ReachResult
from bubblegw.results.result import STAMPS, plain, stamped_csv, stamped_json
from bubblegw.results.spectrum import SpectrumResult
from bubblegw.shapes import Progress
from bubblegw.shapes import shape as compute_shape
from bubblegw.survey.scan import scan as scan_table

PORT = Range("port", 1, 65535, "it is a TCP port")


@contextmanager
def _vegas_bar() -> Iterator[Progress]:
    """A progress bar that appears once Vegas has work to do."""
    bars: list[tqdm] = []

    def show(share: float) -> None:
        if not bars and share < 1:
            bars.append(tqdm(total=100, desc="Vegas", bar_format="{l_bar}{bar}| {elapsed}"))
        for bar in bars:
            bar.update(max(round(100 * share) - bar.n, 0))

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()


def shape_command(options: dict[str, str]) -> None:
    output, given = Output(options), dict[str, Any](options)
    k = given.pop("k").split(",") if "k" in given else np.logspace(-2, 2, 41)
    if given.get("bounce") == "example":
        given["bounce"] = examples.BOUNCE
    with _vegas_bar() as progress:
        result = compute_shape(k, **given, progress=progress)
    tell(result.warnings)
    if result.k.min() < result.untrusted_below:
        tell([f"Below k = {result.untrusted_below:.3g} (k < 𝓗*) the shape is not to be trusted, as w is not 1/3."])
    columns = {name: getattr(result, name) for name in ("k", "single", "double", "total", "error")}
    if output.format == "table":
        output.write(aligned(columns))
        limits = "single → {:.6g} k³ and {:.6g}/k, double → {:.6g} k³ and {:.6g}/k² at small and large k."
        tell([limits.format(*np.column_stack([result.small_k, result.large_k]).ravel())], "limits")
    elif output.format == "csv":
        output.write([stamped_csv(columns, options | {"method": result.method})])
    elif output.format == "json":
        output.write([stamped_json("shape", vars(result) | {"inputs": options})])
    else:
        output.write([figure_file.render(shape.of_values(result.k, result.single, result.double), output.format)])


def spectrum_command(options: dict[str, str]) -> None:
    output, files = Output(options), dict[str, bytes]()
    if output.format not in figure_file.FORMATS and output.format != "json":
        refuse_given("it chooses what a figure shows", curves=options.get("curves"))
    for name in ("bounce", "curve"):
        if name in options and (name, options[name]) != ("bounce", "example"):
            files[name], options[name] = tables.load(options[name]), "upload"
    with _vegas_bar() as progress:
        result = SpectrumResult(options, files, progress)
    tell(result.warnings)
    tell([result.own.convention] if result.own else [], "note")
    if output.format != "table":
        output.write([result.export(output.format)])
        return
    record = result.record()
    summary = ("peak_frequency_hz", "peak_omega_h2", "beta_over_h", "alpha_star", "t_nuc_gev", "t_star_gev", "method")
    rows = {name: record[name] for name in summary} | {
        f"{n} peak / ours": x for n, x in record["fit_peak_ratio"].items()
    }
    seen = ["yes" if name in record["detected"] else "no" for name in result.snr]
    output.write(
        [
            *aligned({"quantity": list(rows), "value": list(rows.values())}),
            "\n",
            *aligned(
                {"detector": list(result.snr), "snr": list(result.snr.values()), f"above {result.threshold:g}": seen}
            ),
            f"T = {result.years:g} yr, for pulsar arrays 20 yr. {SNR_CONVENTION}\n\n",
            *aligned({name: values for name, values in result.columns().items() if name != "method"}),
        ]
    )


def detectors_command(options: dict[str, str]) -> None:
    output = Output(options)
    years, threshold = YEARS.check(options.get("years", 1)), SNR.check(options.get("snr", 1))
    curves = {
        name: {
            "frequency_hz": f,
            "noise_omega_h2": detector.noise_omega_h2(f),
            "pli_omega_h2": detector.sensitivity(threshold),
        }
        for name, detector in ((name, detector.observing(years)) for name, detector in DETECTORS.items())
        for f in [detector.frequencies()]
    }
    if output.format == "json":
        output.write([json.dumps(plain(curves)), "\n"])
    elif output.format == "csv":
        names = [name for name, curve in curves.items() for _ in curve["frequency_hz"]]
        stacked = {column: np.concatenate([curve[column] for curve in curves.values()]) for column in curves["LISA"]}
        output.write([stamped_csv({"detector": names} | stacked, {"years": f"{years:g}", "snr": f"{threshold:g}"})])
    elif output.format == "table":
        best = {name: np.argmin(curve["pli_omega_h2"]) for name, curve in curves.items()}
        at_best = {column: [curves[name][column][i] for name, i in best.items()] for column in curves["LISA"]}
        about = [DETECTORS[name].description for name in curves]
        output.write(aligned({"detector": list(curves)} | at_best | {"what it is": about}))
        tell(["each detector at its most sensitive; --format csv or json gives the whole curves."], "note")
    else:
        output.write(
            [
                figure_file.render(
                    spectrum.chart(spectrum.detector_curves(tuple(DETECTORS), years, threshold)), output.format
                )
            ]
        )


def scan_command(options: dict[str, str]) -> None:
    output = Output(options)
    inputs = {"model": "exponential", "years": "1"} | options | {"method": "quadrature"}
    years, threshold = YEARS.check(options.pop("years", 1)), SNR.check(options.pop("snr", 1))
    table = tables.read_table(options.pop("file"))
    readings = tables.identify(table, tables.POINTS, options.pop("columns", None))
    with tqdm(total=len(table), unit=" points", delay=1e-3, mininterval=0) as bar:
        points = scan_table(table, readings, options, years, bar.update)
    tell([*table.notes, *(f"{quoted(r.header)} is {r.description}" for r in readings if r.role)], "note")
    if unused := [quoted(reading.header) for reading in readings if not reading.role]:
        tell([f"copied, but not used: {', '.join(unused)}"], "note")
    failed = int(np.isnan(points.results["peak_omega_h2"]).sum())
    tell([f"{failed:,} of {len(table):,} rows have no result; their note says why."] if failed else [])
    seen = {name: int(np.sum(points.results[f"snr_{name.lower()}"] >= threshold)) for name in DETECTORS}
    tell(
        [f"rows with an SNR of {threshold:g} or more: " + ", ".join(f"{n} {count:,}" for n, count in seen.items())],
        "note",
    )
    if output.format == "table":
        output.write(aligned(points.columns()))
    elif output.format == "json":
        output.write(json_rows(points.columns()))
    elif output.format == "csv":
        del inputs["file"]
        parts = (stamped_csv(part, inputs) for part in in_parts(points.columns({*inputs, *STAMPS})))
        output.write(text.partition("format_version\n")[2] if i else text for i, text in enumerate(parts))
    else:
        peaks = Points(points.results["peak_frequency_hz"], points.results["peak_omega_h2"], None, points.labels)
        output.write(
            [
                figure_file.render(
                    spectrum.chart([*spectrum.detector_curves(spectrum.PAPER_CURVES, years, threshold), peaks]),
                    output.format,
                )
            ]
        )


def reach_command(options: dict[str, str]) -> None:
    output = Output(options)
    result = ReachResult(options, {})
    tell(result.warnings)
    output.write(aligned(result.columns()) if output.format == "table" else [result.export(output.format)])


def cache_command(options: dict[str, str]) -> None:
    cache = store()
    if "clear" in options:
        cache.clear()
    entries, size = cache.usage()
    if cache.problem:
        raise JobError(f"The cache in {cache.folder} cannot be used ({cache.problem}).")
    print(
        f"folder   {cache.folder}\nentries  {entries:,}\nsize     {size / 1e6:.1f} MB of {cache.size_limit / 1e6:g} MB"
    )


def app_command(options: dict[str, str]) -> None:
    port = PORT.check_whole(options.get("port") or os.environ.get("STREAMLIT_SERVER_PORT") or 8501)
    address = options.get("address") or os.environ.get("STREAMLIT_SERVER_ADDRESS") or "127.0.0.1"
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except (OSError, UnicodeError, TypeError) as error:
        raise InputError(
            f"address = {quoted(address)} with port = {port} cannot be used: it must be a free port at an address of "
            f"this machine ({getattr(error, 'strerror', None) or error})."
        ) from None
    from bubblegw.ui.server import serve

    package = Path(__file__).resolve().parents[1]
    installed = package / "_app" / "app.py"
    serve(installed if installed.exists() else package.parent / "app.py", address, port)


BY_NAME: dict[str, Callable[[dict[str, str]], None]] = {
    "shape": shape_command,
    "spectrum": spectrum_command,
    "detectors": detectors_command,
    "scan": scan_command,
    "reach": reach_command,
    "cache": cache_command,
    "app": app_command,
}

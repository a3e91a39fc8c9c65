"""What each command does."""

import json
import os
import socket
import sys
from pathlib import Path

import numpy as np

from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Number, Numbers, Option, read
from bubblegw.charts import figure_file, shape, spectrum
from bubblegw.cli.arguments import CLEAR, Command
from bubblegw.cli.encoding import legible
from bubblegw.cli.inference import forecast_command, infer_command
from bubblegw.cli.output import WHERE, Output, aligned, tell
from bubblegw.cli.scan import scan_command, scan_options
from bubblegw.cli.spectrum import job_bar, spectrum_command
from bubblegw.collisions.method_options import METHOD, OF_METHOD, ORDER, SIMULATION
from bubblegw.collisions.options import BOUNCE, OF_TABLE, THEORY, shape_options
from bubblegw.collisions.shape import K_RANGE, MAX_POINTS
from bubblegw.collisions.shape import shape as compute_shape
from bubblegw.collisions.simulation.run import DEFAULT_K
from bubblegw.detectors import DETECTORS, SNR, YEARS
from bubblegw.detectors.observation import OF_DETECTORS, Observation
from bubblegw.errors import InputError, JobError
from bubblegw.inference.forecasts import forecast_options
from bubblegw.jobs.cache import store
from bubblegw.results.inference import PosteriorResult
from bubblegw.results.pulsar_data import SETTING, servers_file, shared_data
from bubblegw.results.reach import ReachResult
from bubblegw.results.reach_options import map_options
from bubblegw.results.result import plain, stamped_csv, stamped_json
from bubblegw.results.spectrum import SpectrumResult

K = Numbers(
    "k",
    "Wavenumbers",
    "The wavenumbers k in units of β, with commas between them.",
    each=K_RANGE,
    most=MAX_POINTS,
    unset="0.01 to 100; for a simulation, 0.3 to 5",
)
PORT = Number(
    "port", "Port", "The port to serve on.", low=1, high=65535, whole=True, why="it is a TCP port", default=8501
)
ADDRESS: Option[str] = Option(
    "address", "Address", "The address to listen on. With 0.0.0.0, other machines can connect.", default="127.0.0.1"
)


def shape_command(given: Given) -> None:
    output, inputs = Output(given, has_methods=False), given.without(*WHERE).text()
    if BOUNCE in given:
        inputs[BOUNCE.name] = given[BOUNCE].path or inputs[BOUNCE.name]
    with job_bar(given) as progress:
        k = given.get(K) or (DEFAULT_K if given[METHOD] == SIMULATION else np.logspace(-2, 2, 41))
        result = compute_shape(k, **given.without(K, *WHERE).keywords(), progress=progress)
    tell(result.warnings)
    if result.k.min() < result.untrusted_below:
        outside = f"Below k = {result.untrusted_below:.3g} (k < 𝓗*) the modes are outside the horizon."
        tell([f"{outside} Because w is not 1/3, Δ(k) is not to be trusted there."])
    if result.k.max() > result.continued_above:
        tell([f"Above k = {result.continued_above:g} the spectrum is extrapolated, and `error` grows."], "note")
    columns = {name: getattr(result, name) for name in ("k", "single", "double", "total", "error")}
    if output.format == "table":
        output.write(aligned(columns))
        tell([result.theory], "theory")
        if result.small_k is not None and result.large_k is not None:
            limits = "At small and large k, single → {:.6g} k³ and {:.6g}/k, and double → {:.6g} k³ and {:.6g}/k²."
            tell([limits.format(*np.column_stack([result.small_k, result.large_k]).ravel())], "limits")
    elif output.format == "csv":
        output.write([stamped_csv(columns, inputs | {"method": result.method, "theory": result.theory})])
    elif output.format == "json":
        output.write([stamped_json("shape", vars(result) | {"inputs": inputs | {"theory": result.theory}})])
    else:
        output.write([figure_file.render(shape.of_values(result.k, result.single, result.double), output.format)])


def detectors_command(given: Given) -> None:
    output = Output(given, has_methods=False)
    observation = Observation(given)
    tell(observation.warnings)
    curves = {
        name: {
            "frequency_hz": f,
            "noise_omega_h2": detector.noise_omega_h2(f),
            "pli_omega_h2": detector.sensitivity(observation.threshold),
        }
        for name, detector in observation.detectors.items()
        for f in [detector.frequencies()]
    }
    if output.format == "json":
        output.write([json.dumps(plain(curves)), "\n"])
    elif output.format == "csv":
        names = [name for name, curve in curves.items() for _ in curve["frequency_hz"]]
        stacked = {column: np.concatenate([curve[column] for curve in curves.values()]) for column in curves["LISA"]}
        output.write(
            [stamped_csv({"detector": names} | stacked, given.without(*WHERE).with_defaults((YEARS, SNR)).text())]
        )
    elif output.format == "table":
        best = {name: np.argmin(curve["pli_omega_h2"]) for name, curve in curves.items()}
        at_best = {column: [curves[name][column][i] for name, i in best.items()] for column in curves["LISA"]}
        about = [DETECTORS[name].description for name in curves]
        output.write(aligned({"detector": list(curves)} | at_best | {"description": about}))
        tell(["Each row is for the detector's most sensitive frequency. --format csv gives the whole curves."], "note")
    else:
        chart = spectrum.chart(spectrum.observed(tuple(DETECTORS), observation))
        output.write([figure_file.render(chart, output.format)])


def reach_command(given: Given) -> None:
    output = Output(given)
    result = ReachResult(given.without(*WHERE))
    tell(result.warnings)
    tell(result.notes, "note")
    tell([result.given[THEORY]], "theory")
    tell([result.observation.own.convention] if result.observation.own else [], "note")
    output.write(aligned(result.columns()) if output.format == "table" else [result.export(output.format)])


def cache_command(given: Given) -> None:
    cache = store()
    if given[CLEAR]:
        cache.clear()
    entries, size = cache.usage()
    if cache.problem:
        raise JobError(f"The cache in {cache.folder} cannot be used ({cache.problem}).")
    print(legible(f"folder   {cache.folder}", sys.stdout))
    print(f"entries  {entries:,}\nsize     {size / 1e6:.1f} MB of {cache.size_limit / 1e6:g} MB")


def _from_the_repository(name: str) -> Path:
    """Return the path of a file that lies beside the package in a clone, and inside it in a wheel."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_app" / name
    return installed if installed.exists() else package.parent / name


def nginx_command(given: Given) -> None:
    sys.stdout.buffer.write(_from_the_repository("deploy/nginx.conf").read_bytes())


def app_command(given: Given) -> None:
    settings = {
        o.name: os.environ.get(f"STREAMLIT_SERVER_{o.name.upper()}") or None for o in (PORT, ADDRESS) if o not in given
    }
    given |= read((PORT, ADDRESS), settings)
    port, address = given[PORT], given[ADDRESS]
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except (OSError, UnicodeError, TypeError) as error:
        raise InputError(
            f"address = {quoted(address)} with port = {port} cannot be used: it must be a free port at an address of "
            f"this machine ({getattr(error, 'strerror', None) or error})."
        ) from None
    try:
        shared_data(servers_file())
    except InputError as error:  # now, and not on each visitor's page
        raise InputError(f"{SETTING} cannot be used. {error}") from None
    from bubblegw.ui.server import serve

    serve(_from_the_repository("app.py"), address, port)


COMMANDS = {
    "shape": Command(
        "compute the dimensionless spectral shape Δ(k/β)",
        lambda: (*shape_options(), K, *OF_METHOD, ORDER, *WHERE),
        shape_command,
    ),
    "spectrum": Command(
        "compute today's spectrum h²Ω(f) of one transition, with its peak and its signal-to-noise ratios (SNRs)",
        lambda: (*SpectrumResult.options(), *WHERE),
        spectrum_command,
        "--beta-over-h 20 --alpha 0.05 --t-perc 1000",
    ),
    "detectors": Command(
        "give the detectors' noise and sensitivity curves", lambda: (*OF_DETECTORS, *WHERE), detectors_command
    ),
    "scan": Command(
        "compute the peak and the SNRs for each point in a table of parameters or of bounce actions",
        scan_options,
        scan_command,
        "points.csv --sources all --output results.csv",
    ),
    "reach": Command("map the SNRs over a plane of two parameters", lambda: (*map_options(), *WHERE), reach_command),
    "infer": Command(
        "compute the posterior of a transition's parameters from a pulsar timing array's data",
        lambda: (*PosteriorResult.command_options(), *WHERE),
        infer_command,
        "--free beta_over_h=5:100,t_reheat=1e-3:100",
    ),
    "forecast": Command(
        "forecast the errors with which a future detector would measure a transition's parameters",
        lambda: (*OF_TABLE, *forecast_options(), *WHERE),
        forecast_command,
    ),
    "cache": Command("show or clear the cache", lambda: (CLEAR,), cache_command),
    "app": Command("serve the dashboard", lambda: (PORT, ADDRESS), app_command),
    "nginx": Command("print an nginx configuration that puts the dashboard behind a password", tuple, nginx_command),
}

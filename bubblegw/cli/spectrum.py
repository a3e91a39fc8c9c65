"""The command `spectrum`."""

from contextlib import AbstractContextManager
from dataclasses import replace

from bubblegw.base.options import Given
from bubblegw.cli.output import WHERE, Output, aligned, progress_bar, tell
from bubblegw.collisions.method_options import METHOD, SIMULATION
from bubblegw.jobs.rounds import Progress
from bubblegw.results.spectrum import SUMMARY, SpectrumResult
from bubblegw.results.spectrum_options import CURVES


def job_bar(given: Given) -> AbstractContextManager[Progress]:
    return progress_bar("Simulation" if given[METHOD] == SIMULATION else "Vegas")


def spectrum_command(given: Given) -> None:
    output = Output(given)
    if output.format in ("table", "csv"):
        given.checked([replace(CURVES, unless=lambda given: "it chooses what a figure shows")])
    with job_bar(given) as progress:
        result = SpectrumResult(given.without(*WHERE), progress)
    tell(result.warnings)
    observation = result.observation
    tell([*result.notes, *result.tail_note, *result.loud_note], "note")
    tell([observation.own.convention] if observation.own else [], "note")
    if output.format != "table":
        output.write([result.export(output.format)])
        return
    record = result.record()
    rows = {name: record[name] for name in SUMMARY} | result.of_fluid()
    rows |= {f"{name} peak / exact peak": ratio for name, ratio in record["fit_peak_ratio"].items()}
    snrs = {"detector": list(result.snr), "snr": list(result.snr.values())}
    snrs[f"above {observation.threshold:g}"] = ["yes" if name in record["detected"] else "no" for name in result.snr]
    output.write(
        [
            *aligned({"quantity": list(rows), "value": list(rows.values())}),
            "\n",
            *aligned(snrs),
            f"The observing time T is {observation.time}. {observation.convention}\n\n",
            *aligned({name: values for name, values in result.columns().items() if name not in (*rows, "sources")}),
        ]
    )

"""The commands `infer` and `forecast`."""

from bubblegw.base.options import Given
from bubblegw.charts import figure_file
from bubblegw.cli.output import WHERE, Output, aligned, progress_bar, tell
from bubblegw.results.inference import ACROSS, UP, ForecastResult, PosteriorResult


def infer_command(given: Given) -> None:
    output = Output(given)
    given.checked([output.for_a_figure(axis) for axis in (ACROSS, UP)])
    with progress_bar("Sampling") as progress:
        result = PosteriorResult(given.without(*WHERE), progress)
    posterior = result.posterior
    tell(posterior.warnings)
    tell(posterior.notes, "note")
    if output.format != "table":
        output.write([result.export(output.format)])
        return
    found, titles = posterior.parameters, {"low": "5%", "median": "median", "high": "95%", "error": "numerical error"}
    columns = {"parameter": list(found)} | {
        title: [each[key] for each in found.values()] for key, title in titles.items()
    }
    columns |= {"best fit": list(posterior.best_fit.values()), "prior": list(posterior.priors.values())}
    names = ("max_log_likelihood", "log_evidence", "log_evidence_error", "log_bayes_factor", "theory", "method")
    rows = {name: getattr(posterior, name) for name in names} | {"data": result.data.in_words()}
    output.write([*aligned(columns), "\n", *aligned({"quantity": list(rows), "value": list(rows.values())})])
    tell(["The logarithms are natural ones, and the Bayes factor is against black-hole binaries alone."], "note")
    tell(["--format csv gives the samples, and --output posterior.pdf draws them."], "note")


def forecast_command(given: Given) -> None:
    output = Output(given)
    result = ForecastResult(given.without(*WHERE))
    forecast = result.forecaster.forecast
    tell(forecast.warnings)
    tell(forecast.notes, "note")
    if output.format in figure_file.FORMATS and "Errors" not in result.charts():
        tell(["The detector would measure no parameter, so the figure shows the spectra and not the errors."], "note")
    if output.format != "table":
        output.write([result.export(output.format)])
        return
    rows = {name: getattr(forecast, name) for name in ("theory", "detector", "years", "snr", "snr_with_own_variance")}
    others = {
        "other theory": list(forecast.theories),
        "2 delta ln L": [each["two_delta_log_likelihood"] for each in forecast.theories.values()],
        "distinguishable": ["yes" if each["distinguishable"] else "no" for each in forecast.theories.values()],
    }
    tables = [result.columns(), {"quantity": list(rows), "value": list(rows.values())}, others]
    output.write(["\n".join(filter(None, ("".join(aligned(table)) for table in tables)))])

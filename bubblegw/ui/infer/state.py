"""The link of the Infer page, which describes a posterior or a forecast, and how a partial link is filled in."""

from dataclasses import replace
from typing import Any

from bubblegw.base.options import Options, read_text
from bubblegw.collisions.options import ALPHA, MODEL, THEORY, example_parameters, named_theory
from bubblegw.inference.posterior import completed
from bubblegw.inference.priors import PRIORS, SPEEDS, STRENGTHS, TIMES, option_of
from bubblegw.results.inference import FORECAST, INFER_VIEW, ForecastResult, PosteriorResult
from bubblegw.results.pulsar_data import DATA, SERVER, SUMMARY, servers_file, without_missing_data
from bubblegw.results.result import Files, Params, State, name_the_theory
from bubblegw.today.source_options import ALL, KAPPA, V_WALL, WHICH_SOURCES
from bubblegw.ui.explorer.state import needed_options
from bubblegw.ui.link import added_parameters, fill_in

# The first values of parameters that are not free. They suit the pulsar arrays' signal.
_BETA_OVER_H, _TEMPERATURE_GEV, _ALPHA = 10.0, 0.2, 1.0


def _is_forecast(params: Params) -> bool:
    return INFER_VIEW.read(params.get(INFER_VIEW.name, INFER_VIEW.default)) == FORECAST


class InferChoices(State):
    @staticmethod
    def options() -> Options:
        return (*PosteriorResult.options(), *ForecastResult.options())

    @classmethod
    def from_text(cls, params: Params, files: Files) -> Any:
        return (ForecastResult if _is_forecast(params) else PosteriorResult).from_text(params, files)


def complete(params: dict[str, str], files: Files) -> list[str]:
    if _is_forecast(params):
        notices = name_the_theory(params)
        fill_in(ForecastResult.options(), params, files, needed_options)
        return notices
    notices = without_missing_data(params, files)
    params.setdefault(DATA.name, SERVER if servers_file() else SUMMARY)
    params.update(example_parameters(MODEL.read(params.get(MODEL.name, MODEL.default))).text() | params)
    given = completed(read_text(PosteriorResult.options(), params, files))[0]
    free = [prior.name for prior in given[PRIORS]]
    if V_WALL.name in free:
        given = given.plus({WHICH_SOURCES: given.get(WHICH_SOURCES) or ALL})
    time = option_of("t_reheat" if named_theory(given).reheats else "t_star")
    examples = {
        SPEEDS: (option_of(SPEEDS[0]), _BETA_OVER_H),
        STRENGTHS: (ALPHA, _ALPHA),
        TIMES: (time, _TEMPERATURE_GEV),
    }
    needed = [
        replace(o, example=x) for ways, (o, x) in examples.items() if {*ways}.isdisjoint([*free, *given.keywords()])
    ]
    needed += [option for option in added_parameters(given) if option.name not in free]
    given = given.plus({each: each.example for each in needed if each not in given and not each.unless(given)})
    fixed = [
        option for option in PosteriorResult.options() if option not in (KAPPA, THEORY) and option.name not in free
    ]
    params.update(given.with_defaults(fixed).text())
    return notices

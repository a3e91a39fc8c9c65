"""The options of a link to the Learn page."""

from dataclasses import replace

from bubblegw.base.options import Choice, Given, Options
from bubblegw.collisions.options import FINITE_BETA_OVER_H, MODEL, family, model_parameters
from bubblegw.results.result import Files, State
from bubblegw.today.options import T_NUC
from bubblegw.ui.learn.texts import LESSONS
from bubblegw.ui.link import fill_in

LESSON = Choice(
    "lesson", "Lesson", "The lesson to show. Each builds on those before it.", names=LESSONS, default="bubbles"
)
TEMPERATURE = replace(
    T_NUC, low=T_NUC.slider[0], high=T_NUC.slider[1], why="it is in GeV, and the lesson's slider covers only that range"
)


class LessonChoices(State):
    def __init__(self, given: Given) -> None:
        super().__init__(given)
        self.lesson, self.family = given[LESSON], family(given)
        self.beta_over_h, self.t_nuc = given[FINITE_BETA_OVER_H], given[TEMPERATURE]

    @staticmethod
    def options() -> Options:
        return (LESSON, MODEL, *model_parameters(), FINITE_BETA_OVER_H, TEMPERATURE)


def complete(params: dict[str, str], files: Files) -> list[str]:
    """Add the defaults that a link lacks to `params`. Return the notices for the user, of which there are none."""
    for name in list(params):
        params[name.lower()] = params.pop(name)
    fill_in(LessonChoices.options(), params, files, lambda given: (FINITE_BETA_OVER_H, TEMPERATURE))
    return []

"""What a link to the Learn page may say."""

from dataclasses import replace

from bubblegw.checks import Range, one_of
from bubblegw.history.models import MODELS
from bubblegw.history.options import has_width, make_family
from bubblegw.results.result import Files, Params
from bubblegw.ui.learn.texts import LESSONS

DEFAULTS = {"lesson": "bubbles", "model": "exponential", "beta_over_h": "20", "t_nuc": "1000"}
T_NUC = Range("t_nuc", 1e-3, 1e15, "it is the temperature in GeV at which the first bubbles appear")


class Choices:
    def __init__(self, params: Params, files: Files) -> None:
        for name in params:
            one_of("option", name, (*DEFAULTS, "width"))
        self.params, self.files = dict(params), dict(files)
        self.lesson = one_of("lesson", params["lesson"], LESSONS)
        self.family = make_family(params["model"], params.get("width"))
        self.beta_over_h = replace(self.family.allowed, or_inf=False).check(params["beta_over_h"])
        self.t_nuc = T_NUC.check(params["t_nuc"])


def complete(params: dict[str, str], files: Files) -> list[str]:
    """Write out every default, so that the link means the same lesson in any later version."""
    given = {name.lower(): value for name, value in params.items()}
    params.clear()
    params.update(DEFAULTS | given)
    if has_width(one_of("model", params["model"], MODELS)):
        params.setdefault("width", "1")
    return []

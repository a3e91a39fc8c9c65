"""A spectrum with all that the Explorer compares it to: the other theories, a preview, Vegas and a simulation."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import cycle

from bubblegw.base.options import Choice, Given
from bubblegw.charts.marks import BLUE, GREEN, PINK, RED, SKY
from bubblegw.collisions.choice import WEAK_UP_TO
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.method_options import SEED
from bubblegw.collisions.methods import Solution, preview, refinement
from bubblegw.collisions.options import THEORY, theory_parameters
from bubblegw.collisions.shipped import shipped
from bubblegw.collisions.theories import THEORIES
from bubblegw.collisions.theory import Theory
from bubblegw.errors import InputError
from bubblegw.jobs.rounds import Rounds
from bubblegw.results.checks import SimulationCheck, VegasCheck
from bubblegw.results.restating import restated
from bubblegw.results.series import Series
from bubblegw.results.spectrum import SpectrumResult, remembered
from bubblegw.today.options import H_NUC, T_REHEAT, T_STAR, transition_options
from bubblegw.today.transition import Transition

PREVIEWS = {"auto": "Best of the two", "nlo": "NLO", "asymptotic": "Asymptotic"}

PREVIEW = Choice(
    "preview",
    "Preview",
    "The approximation that is drawn as a dashed curve, for comparison with the exact one. The default uses the "
    "next-to-leading order (NLO) in H*/β if that is accurate to 5%, and otherwise the asymptotic form.",
    names=PREVIEWS,
    default="auto",
)
WEAK_CURVE = Choice(
    "weak_curve",
    "Draw the weak transition's curve too",
    "Above α = 1 the theory for weak transitions is far outside its range, so its curve is drawn only on request.",
    names=("on", "off"),
    unset="off",
)
JOB_SEED = replace(SEED, unless=lambda given: "")


def colour_of(theory: Theory) -> str:
    return dict(zip(THEORIES, cycle((BLUE, RED, PINK, GREEN, SKY))))[theory.name]


class Comparison(SpectrumResult):
    """A spectrum and its comparisons. With `all_theories` it includes even the theories whose curve needs a job."""

    def __init__(self, given: Given, all_theories: bool) -> None:
        super().__init__(given)
        self.theory, self._all_theories = self.transition.description.theory, all_theories
        self.vegas = VegasCheck(self.transition, given, given[JOB_SEED])
        self.simulation = SimulationCheck(self.transition, given, given[JOB_SEED])
        self.warnings += self.preview.warnings if self.preview else ()

    @staticmethod
    def physics_of(given: Given) -> Given:
        return given.only(transition_options())

    @cached_property
    def in_each_theory(self) -> dict[Theory, Transition]:
        """The same transition in each theory that allows it, including its own."""
        found = {}
        for other in THEORIES.values():
            with suppress(InputError):
                if other.name == self.theory.name:
                    found[self.theory] = self.transition
                elif self._all_theories or (other.about.is_always_drawn and self._is_at_hand(other)):
                    found[other] = remembered(self.restated(other))
        return found

    def _is_at_hand(self, other: Theory) -> bool:
        return not other.integrator.is_slow or self.transition.history.family in shipped(other)

    def strongest_drawn(self, other: Theory) -> float:
        """Return the largest α at which a theory's curve is drawn."""
        always = not other.is_for_weak_transitions or other is self.theory or self.given.get(WEAK_CURVE) == "on"
        return float("inf") if always else WEAK_UP_TO

    @property
    def drawn_theories(self) -> dict[Theory, Transition]:
        alpha = self.transition.alpha
        return {each: found for each, found in self.in_each_theory.items() if alpha <= self.strongest_drawn(each)}

    @property
    def has_weak_curve_out_of_range(self) -> bool:
        weak = any(other.is_for_weak_transitions and other is not self.theory for other in self.in_each_theory)
        return weak and self.transition.alpha > WEAK_UP_TO

    def in_other_theories(self) -> dict[Theory, Series]:
        """Return the other theories' spectra, in faint lines."""
        return {
            other: Series(other.name, found, {"name": other.label, "colour": f"{colour_of(other)}70", "width": 1.6})
            for other, found in self.drawn_theories.items()
            if other is not self.theory
        }

    def restated(self, other: Theory) -> Given:
        """Return the transition's options in another theory. Only a theory with reheating can start from T_rh."""
        transition, given = self.transition, self.physics.plus({THEORY: other.name})
        given = given.without(*(option for option in theory_parameters() if option.unless(given)))
        if T_REHEAT in given and self.theory.reheats and not other.reheats:
            option, value = (T_STAR, transition.t_star_gev) if transition.t_star_gev else (H_NUC, transition.h_nuc_gev)
            return given.without(T_REHEAT).plus({option: float(restated(value))})
        return given

    @cached_property
    def preview(self) -> Solution | None:
        if "nlo" not in self.theory.methods:
            return None
        method = None if self.given[PREVIEW] == "auto" else self.given[PREVIEW]
        return preview(self.transition.history, method, self.transition.curve)

    def previewed(self) -> list[Series]:
        if not (found := self.preview):
            return []
        style = {"name": f"Preview: {'NLO' if found.method == 'nlo' else 'asymptotic'}", "dash": "dash", "width": 1.3}
        return [Series("preview", self.transition, style, found.method, found.curve)]

    def unfinished(self) -> list[Rounds[Curve]]:
        """Return the jobs for those curves that would have taken too long to compute while the page waits."""
        pins = (pinned for _, pinned in self.pins.values())
        drawn = (
            self.transition,
            *pins,
            self.exponential,
            *(each.transition for each in self.in_other_theories().values()),
        )
        waiting = [each.history for each in drawn if each and not each.curve.final]
        flat = None if self.flat.final else self.theory.flat(self.transition.history)
        return [refinement(history) for history in (*waiting, flat) if history]

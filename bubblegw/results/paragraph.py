"""The sentences of a methods paragraph, in LaTeX. A result's BibTeX has exactly the entries that they cite."""

import re
import textwrap
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from bubblegw.base.options import Given, Number, Option
from bubblegw.collisions.method_options import METHOD, QUADRATURE
from bubblegw.collisions.options import ALPHA_STAR, BOUNCE, G_STAR, MODEL, T_RATIO, VACUUM_DECAY, W, named_theory
from bubblegw.collisions.theories import THEORIES
from bubblegw.collisions.theory import Theory
from bubblegw.detectors import DETECTORS
from bubblegw.detectors.observation import Observation
from bubblegw.fluid.budget import SHELLS, SOUND
from bubblegw.results import citations
from bubblegw.results.citations import cite
from bubblegw.survey.action_scan import ActionScan
from bubblegw.survey.results import Scan
from bubblegw.survey.scan import PointScan
from bubblegw.today.options import (
    COLLISION,
    NUCLEATION,
    PERCOLATION,
    R_STAR_H,
    SPEED,
    T_REHEAT,
    point_options,
    values_at,
)
from bubblegw.today.source_options import ALPHA_INF, KAPPA, V_WALL, source_parameters
from bubblegw.today.sources import COLLISIONS, SOURCES
from bubblegw.version import __version__

_MOMENTS = {
    PERCOLATION: r"at percolation, when 29\% of space has changed phase",
    NUCLEATION: "at nucleation, when there is one bubble per Hubble sphere",
}
_NAMES = {
    "t_nuc": "nucleation temperature",
    "t_perc": "percolation temperature",
    "t_reheat": "reheating temperature",
    "h_nuc": "Hubble rate at nucleation",
    "t_ratio": "temperature ratio of the hidden sector",
    "w": "equation of state",
    "vacuum_decay": "power of the vacuum energy's decay",
    "width": "width of the gaussian",
}
_METHODS = {
    "vegas": f"The integrals were evaluated by Monte Carlo~{cite(citations.VEGAS)}.",
    "simulation": "The spectrum was measured in a simulation of random bubbles, and the SNRs come from the integrals.",
    "nlo": r"The integrals were expanded to first order in $H_*/\beta$.",
    "asymptotic": r"The spectrum was approximated by its flat-space shape, matched to the exact limits in $k$.",
    "minkowski": "The spectral shape was evaluated in flat space.",
}
_LIMITS = {
    "O3": "the limit from run O3 of LIGO--Virgo--KAGRA",
    "O4a": "the limit from run O4a of LIGO--Virgo--KAGRA",
    "N_eff": r"the bound $\Delta N_\mathrm{eff} \le 0.3$",
    "NANOGrav": "the power law of NANOGrav's 15-year signal",
}


def paragraph(sentences: Iterable[str]) -> str:
    """Return the sentences as one paragraph, with lines that are short enough for an editor."""
    return textwrap.fill(" ".join(sentences), 110, break_long_words=False, break_on_hyphens=False) + "\n"


def joined(items: Iterable[str]) -> str:
    """Return the items as a list in a sentence: a, b and c."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def verbatim(text: str) -> str:
    """Return a name in typewriter type. It may be the user's, so any character that LaTeX would act on is coded."""
    return r"\texttt{" + re.sub(r"[^A-Za-z0-9 .,+()-]", lambda found: _coded(found[0]), text) + "}"


def _coded(character: str) -> str:
    return rf"\symbol{{{ord(character)}}}" if character.isascii() and character.isprintable() else "?"


def number(value: float, digits: int = 6) -> str:
    """Return a number for math mode, such as 0.05 or 3 \\times 10^{-7}."""
    mantissa, _, exponent = f"{value:.{digits}g}".replace("inf", r"\infty").partition("e")
    if not exponent:
        return mantissa
    return f"10^{{{int(exponent)}}}" if mantissa == "1" else rf"{mantissa} \times 10^{{{int(exponent)}}}"


def symbol(option: Option[float], given: Given) -> str:
    """Return an option's symbol for math mode, which is the mathematics in its label."""
    if option.name == SPEED.name and values_at(given) != COLLISION:
        return r"\beta/H"
    return option.label.partition("$")[2].partition("$")[0].replace(r"\text", r"\mathrm") or verbatim(option.name)


def described(option: Option[float], math: str) -> str:
    """Return an equation for an option with its unit, and with its name if no sentence defines its symbol."""
    name = f"the {_NAMES[option.name]} " if option.name in _NAMES else ""
    return f"{name}${math}$~{option.unit}" if option.unit else f"{name}${math}$"


@dataclass(frozen=True)
class Setup:
    """How the signal of one transition, or of many, was computed.

    `given` has the options that all transitions share, and `varying` names those of which each has its own value.
    `fluids` says how the fluid radiates, and is empty if only the collisions count.
    """

    given: Given
    theories: Collection[Theory]
    moments: Collection[str]
    fluids: Collection[str]
    varying: Collection[str] = ()

    @classmethod
    def of(cls, given: Given, fluid: str | None, varying: Collection[str] = ()) -> "Setup":
        """Return the setup for options that name their theory."""
        return cls(given, [named_theory(given)], [values_at(given)], [fluid] if fluid else [], varying)

    @classmethod
    def of_scan(cls, scan: Scan, given: Given) -> "Setup":
        """Return the setup of a scan that has run. `given` has the options that were given for all its points."""
        theories = [theory for name, theory in THEORIES.items() if name in scan.theories]
        moments = [moment for moment in _MOMENTS if moment in scan.values_at]
        fluids = [fluid for fluid in (SOUND, SHELLS) if fluid in scan.fluid.get("fluid", ())]
        varying = {*scan.own_options, *([BOUNCE.name] if isinstance(scan, ActionScan) else [])}
        return cls(given, theories, moments, fluids, varying - given.keywords().keys())

    def _has(self, option: Option[Any]) -> bool:
        return option in self.given or option.name in self.varying

    def sentences(self) -> Iterator[str]:
        yield (
            f"We computed the gravitational-wave spectrum with bubblegw {__version__}~{cite(citations.SOFTWARE)}, "
            f"which evaluates the integrals of Ref.~{cite(citations.PAPER)} for colliding thin walls at the speed of "
            "light in an expanding Universe."
        )
        yield from self.physics()

    def physics(self) -> Iterator[str]:
        yield from self._theories()
        if (method := self.given[METHOD]) != QUADRATURE:
            yield _METHODS[method]
        yield from self._definitions()
        yield from self._sources()
        if not self._has(G_STAR):
            yield f"The relativistic degrees of freedom are the Standard Model's~{cite(citations.DEGREES_OF_FREEDOM)}."
        yield from self._values()

    def _theories(self) -> Iterator[str]:
        for theory in self.theories:
            subject = "We" if len(self.theories) == 1 else "For some points we"
            choice = f"(its option {verbatim('theory')} = {verbatim(theory.name)})"
            if theory.reheats:
                yield (
                    f"{subject} used its extension to strong transitions {choice}, in which the vacuum energy "
                    "contributes to the expansion, the energy of the walls is redshifted, and the Universe reheats."
                )
            else:
                yield f"{subject} neglected the effect of the vacuum energy on the expansion {choice}."
            yield f"{theory.about.collided_walls}."
            if others := [each for each in theory.about.references if each != citations.PAPER]:
                yield f"For other work on this model, see Ref{'s' if others[1:] else ''}.~{cite(*others)}."

    def _definitions(self) -> Iterator[str]:
        if self._has(BOUNCE):
            yield (
                r"The nucleation history was computed from the tabulated bounce action, with the rate $\Gamma = "
                r"T^4 (S_3/2\pi T)^{3/2} e^{-S_3/T}$."
            )
        elif MODEL.name not in self.varying:
            article = "an" if (model := self.given[MODEL])[0] in "aeiou" else "a"
            yield f"The nucleation rate per comoving volume is {article} {model} function of conformal time."
        yield (
            r"The collisions happen at the temperature $T_*$ at which the false-vacuum fraction is $P = 1/e$. There, "
            r"$H_*$ is the Hubble rate, $\beta = -d\ln P/dt$ (which in general differs from $d\ln\Gamma/dt$), and "
            r"$\alpha$ is the ratio of the vacuum energy to that of radiation."
        )
        if self._has(ALPHA_STAR):
            yield r"Its ratio to the total energy is $\alpha_* = \alpha/(1 + \alpha)$."
        if moments := [words for moment, words in _MOMENTS.items() if moment in self.moments]:
            has_separation = self._has(R_STAR_H) and PERCOLATION in self.moments
            rate = r"the mean bubble separation $R_*H$" if has_separation else r"$\beta/H = T\,d(S_3/T)/dT$"
            yield (
                rf"Our inputs are $\alpha$ and {rate} {', or '.join(moments)}. They were converted to their values at "
                r"$T_*$, assuming an action $S_3/T$ that is linear in $\ln T$ and a constant vacuum energy."
            )

    def _sources(self) -> Iterator[str]:
        if not self.fluids:
            yield r"Only the collisions are included, and a fraction $\kappa$ of the vacuum energy is in the walls."
            return
        yield (
            r"A fraction $\kappa$ of the vacuum energy stays in the walls. The rest drives the self-similar flow of "
            rf"the bag model~{cite(citations.BAG_MODEL)}, which is solved for the wall speed $v_\mathrm{{w}}$."
        )
        if self._has(ALPHA_INF):
            where = r"Where $\kappa$ is not given, it" if self._has(KAPPA) else r"The fraction $\kappa$"
            yield (
                rf"{where} follows from the friction coefficients $\alpha_\infty$ and "
                rf"$\alpha_\mathrm{{eq}}$~{cite(citations.FRICTION, citations.FRICTION_AND_SHELLS)}."
            )
        if SOUND in self.fluids:
            added = {name: source for name, source in SOURCES.items() if name != COLLISIONS}
            references = dict.fromkeys(each for source in added.values() for each in source.references)
            yield (
                f"We added {joined(name.replace('_', ' ') for name in added)} from fits to "
                f"simulations~{cite(*references)}, which are uncertain by a factor of a few. "
                r"A fraction $\epsilon$ of the fluid's kinetic energy becomes turbulent."
            )
        if SHELLS in self.fluids:
            where = "In strong detonations, the fluid instead forms" if SOUND in self.fluids else "The fluid forms"
            yield (
                f"{where} thin relativistic shells that radiate together with the "
                f"walls~{cite(citations.FRICTION_AND_SHELLS)}."
            )

    def _values(self) -> Iterator[str]:
        """Yield the sentence with the fixed parameters, including those defaults that a reader could not guess."""
        values = {
            option: self.given[option]
            for option in (T_RATIO, *point_options())
            if isinstance(option, Number) and option in self.given
        }
        values = {o: value for o, value in values.items() if o not in (T_RATIO, W, VACUUM_DECAY) or value != o.default}
        defaults = {option: getattr(theory, option.name) for theory in self.theories for option in theory.options()}
        if SOUND in self.fluids:
            defaults |= {option: option.example for option in source_parameters()}
        if self.fluids:
            defaults |= {V_WALL: V_WALL.default} | ({} if self._has(ALPHA_INF) else {KAPPA: 0.0})
        else:
            defaults[KAPPA] = KAPPA.default
        values |= {option: value for option, value in defaults.items() if value is not None and not self._has(option)}
        if values:
            equations = (described(o, f"{symbol(o, self.given)} = {number(value)}") for o, value in values.items())
            yield f"We set {joined(equations)}."


def of_detectors(observation: Observation, curves: Collection[str]) -> Iterator[str]:
    """Yield the sentences on the SNR convention, and on those detectors and limits that are named in `curves`."""
    yield (
        f"Signal-to-noise ratios (SNRs) follow the conventions of Ref.~{cite(citations.SENSITIVITY)} for a weak "
        "signal, "
        r"$\mathrm{SNR}^2 = n_\mathrm{det} t_\mathrm{obs} \int df\,(\Omega/\Omega_\mathrm{noise})^2$, with "
        r"$n_\mathrm{det} = 1$ for a single detector such as LISA and 2 for a network."
    )
    yield (
        f"The observing time is ${number(observation.years)}$~yr (20~yr for pulsar timing arrays), and the "
        f"threshold is an SNR of ${number(observation.threshold)}$."
    )
    if "LISA" in curves:
        yield f"LISA's noise is that of Ref.~{cite(citations.OF_CURVES['LISA'])}."
    if fitted := [name for name in curves if name in DETECTORS and _is_our_fit(DETECTORS[name].reference)]:
        yield f"The noise of {joined(fitted)} is bubblegw's approximation to the published design."
    if observation.foregrounds:
        yield f"Unresolved binaries count as noise in LISA, Taiji and TianQin~{cite(citations.FOREGROUNDS)}."
    else:
        yield "Astrophysical foregrounds are neglected."
    if limits := [f"{words}~{cite(citations.OF_CURVES[name])}" for name, words in _LIMITS.items() if name in curves]:
        yield f"The signal is compared with {joined(limits)}."


def _is_our_fit(reference: str) -> bool:
    return bool(re.search(r"\b(fit|tuned)\b", reference))


def of_a_scan(scan: Scan, given: Given) -> Iterator[str]:
    """Yield the whole paragraph for a scan that has run."""
    yield from (setup := Setup.of_scan(scan, given)).sentences()
    if isinstance(scan, PointScan) and (code := scan.points.rows.code):
        yield f"The points were read from the output of {code.name}."
    if own := [option for option in (KAPPA, V_WALL, *source_parameters(), G_STAR) if option.name in setup.varying]:
        yield f"Each point has its own value of {joined(f'${symbol(option, given)}$' for option in own)}."
    if T_REHEAT.name in setup.varying:
        yield "Where a point has a reheating temperature and its theory includes reheating, that sets the redshift."
    yield from of_detectors(scan.by, (*DETECTORS, *citations.LIMITS))

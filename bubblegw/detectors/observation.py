"""The options of an observation, on which SNRs and sensitivity curves depend: time, threshold and a user's curve."""

import numpy as np

from bubblegw.base.options import Choice, Given, Option
from bubblegw.detectors.catalogue import DETECTORS
from bubblegw.detectors.curve_file import curve_of_file
from bubblegw.detectors.detector import FOREGROUNDS, SNR, SNR_CONVENTION, YEARS
from bubblegw.detectors.noise import FOREGROUND_YEARS
from bubblegw.detectors.own import KINDS, QUANTITIES
from bubblegw.tables.files import FileOption


def _no_curve(given: Given) -> str:
    return "" if CURVE in given else "it describes your own detector curve, and no curve is given"


CURVE = FileOption(
    "curve",
    "Your own detector",
    "A table of your own detector's noise or sensitivity against frequency, as Ω, characteristic strain or noise "
    "spectral density.",
)
CURVE_KIND = Choice(
    "curve_kind",
    "What is this curve?",
    "Whether your detector curve is a noise curve with the sky-averaged response divided out (noise), a sensitivity "
    "curve (sensitivity), or the noise that a ground interferometer publishes (instrument). You must choose, because "
    "noise lies orders of magnitude above the sensitivity curve that is made from it.",
    names=KINDS,
    unless=_no_curve,
)
CURVE_COLUMNS: Option[str] = Option(
    "curve_columns",
    "Columns",
    f"What the columns of your detector curve hold: frequency, and one of {', '.join(QUANTITIES)}.",
    unless=_no_curve,
)
OWN_CURVE = (CURVE, CURVE_KIND, CURVE_COLUMNS)
OF_DETECTORS = (YEARS, SNR, FOREGROUNDS)
OF_OBSERVATION = (*OF_DETECTORS, *OWN_CURVE)


class Observation:
    """The detectors, the observing time and the SNR threshold that the options ask for.

    `detectors` holds the built-in detectors, and also the user's `own` curve if that is a noise curve.
    """

    def __init__(self, given: Given) -> None:
        given.checked(OF_OBSERVATION)
        self.years, self.threshold, self.foregrounds = given[YEARS], given[SNR], given[FOREGROUNDS] == "on"
        self.detectors = {name: each.observing(self.years, self.foregrounds) for name, each in DETECTORS.items()}
        self.own = None
        if CURVE in given:
            self.own = curve_of_file(given[CURVE], given.get(CURVE_COLUMNS), given[CURVE_KIND], self.years)
        self.warnings = list(self.own.notes) if self.own else []
        if self.own and self.own.detector:
            self.detectors[self.own.name] = self.own.detector
        if self.foregrounds and (nearest := float(np.clip(self.years, *FOREGROUND_YEARS))) != self.years:
            low, high = FOREGROUND_YEARS
            self.warnings.append(
                f"The Galactic foreground is known only for observing times of {low:g} to {high:g} yr, so the "
                f"foreground for {nearest:g} yr is used."
            )

    @property
    def time(self) -> str:
        return f"{self.years:g} yr (SKA and IPTA: 20 yr)"

    @property
    def convention(self) -> str:
        binaries = "Unresolved binaries count as noise in LISA, Taiji and TianQin (arXiv:2403.03723)."
        return f"{SNR_CONVENTION} {binaries if self.foregrounds else 'No astrophysical foreground is included.'}"

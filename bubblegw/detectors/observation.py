"""Who is looking, and for how long: the options that every SNR and every sensitivity curve take."""

import numpy as np

from bubblegw.base.options import Choice, Given, Option
from bubblegw.detectors.catalogue import DETECTORS
from bubblegw.detectors.curve_file import curve_of_file
from bubblegw.detectors.detector import FOREGROUNDS, SNR, SNR_CONVENTION, YEARS
from bubblegw.detectors.noise import FOREGROUND_YEARS
from bubblegw.detectors.own import KINDS, QUANTITIES
from bubblegw.tables.files import FileOption


def _no_curve(given: Given) -> str:
    return "" if CURVE in given else "it describes your own curve, and none is given"


CURVE = FileOption(
    "curve", "Your own detector", "A table of frequency against Ω, characteristic strain or noise spectral density."
)
CURVE_KIND = Choice(
    "curve_kind",
    "What is this curve?",
    "Noise lies orders of magnitude above the sensitivity curve made from it, so nothing is guessed.",
    names=KINDS,
    unless=_no_curve,
)
CURVE_COLUMNS: Option[str] = Option(
    "curve_columns",
    "Columns",
    f"That table's columns: frequency, and one of {', '.join(QUANTITIES)}.",
    unless=_no_curve,
)
OWN_CURVE = (CURVE, CURVE_KIND, CURVE_COLUMNS)
OF_DETECTORS = (YEARS, SNR, FOREGROUNDS)
OF_OBSERVATION = (*OF_DETECTORS, *OWN_CURVE)


class Observation:
    """`detectors` are the known ones and, if it is noise, the user's `own`."""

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
                f"The Galactic foreground is known for {low:g} to {high:g} yr, so that of {nearest:g} yr is used."
            )

    @property
    def time(self) -> str:
        return f"{self.years:g} yr (SKA and IPTA: 20 yr)"

    @property
    def convention(self) -> str:
        binaries = "Unresolved binaries count as noise in LISA, Taiji and TianQin (arXiv:2403.03723)."
        return f"{SNR_CONVENTION} {binaries if self.foregrounds else 'There is no astrophysical foreground.'}"

"""The options of a spectrum that are not its transition's: its frequencies, and what is drawn beside it."""

from bubblegw.base.options import Choice, Numbers
from bubblegw.charts import spectrum
from bubblegw.detectors.observation import OF_OBSERVATION
from bubblegw.results.pins import LABEL, PINS
from bubblegw.today.fits import FITS
from bubblegw.today.redshifted import FREQUENCY

F = Numbers(
    "f",
    "Frequencies",
    "The frequencies at which to give the spectrum, with commas between them.",
    unit="Hz",
    each=FREQUENCY,
    most=100_000,
    unset="six decades around the peak; for a simulation, k from 0.3 to 5",
)
CURVES = Choice(
    "curves",
    "Curves",
    "The detectors and limits that a figure shows.",
    names=spectrum.CURVES,
    several=True,
    default=spectrum.PAPER_CURVES,
)
SHOWN_FITS = Choice(
    "fits",
    "Published fits",
    "Fits from the literature, for comparison. All were made in flat space except dissipative, which holds for large α "
    "and β/H* from 4 to 64. The fit sound-waves is not added to the total: for that, choose all sources.",
    names=FITS,
    several=True,
)
NANOGRAV = Choice(
    "nanograv",
    "NANOGrav near the peak",
    "With auto, a figure also shows NANOGrav's signal whenever the peak is in the pulsar band.",
    names=("auto", "off"),
    unset="auto, unless curves is given",
)
LOOKS = (CURVES, NANOGRAV, LABEL)  # they change no data
BESIDE = (*OF_OBSERVATION, *LOOKS, SHOWN_FITS, *PINS)

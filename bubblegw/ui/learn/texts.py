"""What each lesson asks and answers."""

from dataclasses import dataclass, field

from bubblegw.base.checks import as_typed
from bubblegw.charts.lessons import ALPHA_STAR, T_STAR
from bubblegw.charts.numbers import temperature


@dataclass(frozen=True, kw_only=True)
class Lesson:
    question: str
    control: str  # the slider's label
    second_control: str = ""  # that of the slider for its stops, if it has any
    description: str  # of the plot, for screen readers
    text: str
    formulas: tuple[str, ...]
    invitation: str  # the link into the Explorer
    explorer: dict[str, str] = field(default_factory=dict)  # that link's options, besides the history
    option: str = ""  # the option of this page's link that the slider sets


LESSONS = {
    "bubbles": Lesson(
        question="What makes the waves?",
        control="Time",
        description="The share of the picture in the false vacuum against time, beside the expected share.",
        text=r"""
Bubbles of true vacuum appear at random. Their walls sweep up the energy that is set free, and race outwards at the
speed of light. A perfect sphere cannot radiate, but collisions spoil the spheres: **the walls that have not yet
collided are the source**.

On average $I_1$ bubbles have reached a given point, so the chance that none has is $e^{-I_1}$. The picture is a slice
through space, in coordinates that expand with the Universe; its count strays from the average by chance. Lower
$\beta/H_*$, and the Hubble radius closes in on the bubbles.""",
        formulas=(
            r"P_\text{false}(\tau) = e^{-I_1(\tau)}",
            r"I_1 = \frac{4\pi}{3}\int_0^\tau\! d\tau'\, a^4\Gamma(\tau')\,(\tau-\tau')^3",
        ),
        invitation="See this history in the Explorer",
        explorer={"view": "history"},
    ),
    "slopes": Lesson(
        question="Why k³ and 1/k?",
        control="Drag the wavenumber",
        description="The shape of the spectrum against wavenumber, with its two limits and a tangent.",
        text=r"""
The transition lasts a time of about $1/\beta$, so bubbles grow to about $c/\beta$, and the spectrum peaks near
$k=\beta$. Much longer waves feel only brief, unrelated kicks. That is white noise: every mode gets the same energy,
and **the number of modes in each $\ln k$ grows as $k^3$**.

Much shorter waves see the thin walls and the sharp edges that collisions cut into them, so the power fades slowly, as
$1/k$. Causality fixes the first slope. The second belongs to this model, which drops walls where they meet.""",
        formulas=(
            r"\Omega_* = \kappa^2\alpha_*^2\left(\frac{H_*}{\beta}\right)^{2}\Delta(k/\beta)",
            r"\Delta \propto \begin{cases} k^3 & k \ll \beta \\ 1/k & k \gg \beta \end{cases}",
        ),
        invitation="See both limits in the Explorer",
        explorer={"view": "shape"},
    ),
    "pairs": Lesson(
        question="One bubble or two?",
        control="Drag the wavenumber",
        description="The single-bubble and double-bubble parts of the spectrum against wavenumber.",
        text=r"""
The power in the waves comes from how the stress at one point is related to the stress at another. Both points must lie
on uncollided walls: either of the same bubble, or of two different ones.

It takes two bubbles to collide, and yet **the one-bubble part is the larger**. That bubble is not alone: its
neighbours have eaten parts of its wall, and what is left is no sphere. Two different walls know of each other only
through the space that they compete for, and at short wavelengths their part dies away faster.""",
        formulas=(
            r"\Delta = \Delta_\text{single} + \Delta_\text{double}",
            r"k \gg \beta:\quad \Delta_\text{single} \propto \frac1k,\quad \Delta_\text{double} \propto \frac1{k^2}",
        ),
        invitation="See both parts in the Explorer",
        explorer={"view": "shape"},
    ),
    "flight": Lesson(
        question="What happens to the walls after they collide?",
        control="Time",
        second_control="Energy loss",
        description="The shape of the spectrum for walls that lose energy, between bulk flow and the envelope.",
        text=r"""
So far a wall has vanished where it met another, which is called the envelope. But its energy must go somewhere, and
mostly **it flies on**, as a shell that gains no more. In bulk flow the shell keeps all its energy. The source then
lasts until the expansion ends it, and a long source makes long waves.

Real walls lose energy. One that collided at the radius $r_c$ keeps the share $(r_c/r)^n$ at the radius $r$, and
simulations of gauge theories find $n = 1$. Drag the energy loss: the long waves fade first. Short waves grow, because
a wall that ends abruptly radiates them best.""",
        formulas=(
            r"E_\text{wall} \propto (r_c/r)^n",
            r"H_* \ll k \ll \beta:\quad \Delta \propto \begin{cases} k^{1+2n} & n < 1 \\ k^3 \ln^2 k & n = 1 \\ "
            r"k^3 & n > 1 \end{cases}",
        ),
        invitation="See who would tell them apart in the Explorer",
        explorer={"theory": "dissipative", "view": "theories", "alpha_star": as_typed(ALPHA_STAR)},
    ),
    "expansion": Lesson(
        question="When does the expansion matter?",
        control="Drag the speed β/H*",
        description="The shape of the spectrum in the expanding Universe, against the shape in flat space.",
        text=r"""
$H_*/\beta$ is the length of the transition in Hubble times. If it is tiny, the Universe stands still while the bubbles
grow, and the shape is that of flat space. Otherwise the energy that a wall sweeps up is weighted by $a^3$: what it
gathers early counts for less, and what it gathers late for more.

The first correction is of order $H_*/\beta$, but **its coefficient is large**. With an exponential rate, flat space
already misses the peak by 10% at $\beta/H_* = 70$. For slower transitions, no single correction will do.""",
        formulas=(
            r"\Delta = \Delta_\text{flat}\left[1 - c(k)\,\frac{H_*}{\beta} + \dots\right]",
            r"\text{weight of the source} = (a/a_*)^3",
        ),
        invitation="See it order by order in the Explorer",
        explorer={"view": "orders"},
        option="beta_over_h",
    ),
    "ceiling": Lesson(
        question="Why can the signal not grow without bound?",
        control="Drag the speed β/H*",
        description="Today's spectrum over the detectors' sensitivities, with the highest possible peak.",
        text=rf"""
A slower transition makes larger bubbles, and the signal grows as $(H_*/\beta)^2$. In flat space nothing would stop
that. But **no bubble is older than the Universe**, so none outgrows the horizon.

In the radiation era, even bubbles that all appear at the Big Bang give $\beta/H_* = 3$, and a constant comoving rate,
the slowest exponential, gives 4. A gaussian rate needs time to rise, so its limit is higher. At a given strength,
then, the peak has a ceiling. Here $\alpha_* = {ALPHA_STAR}$, and the bubbles collide at {temperature(T_STAR)}.""",
        formulas=(
            r"\begin{aligned} h^2\Omega \simeq{} & 1.65\times10^{-5}\left(\frac{100}{g_*}\right)^{\frac13} \\ "
            r"& \times\kappa^2\alpha_*^2\left(\frac{H_*}{\beta}\right)^{2}\Delta \end{aligned}",
            r"\beta/H_* > 3",
        ),
        invitation="Open this spectrum in the Explorer",
        explorer={"alpha_star": as_typed(ALPHA_STAR), "t_star": as_typed(T_STAR)},
        option="beta_over_h",
    ),
    "detectors": Lesson(
        question="Which temperature belongs to which detector?",
        control="Drag the temperature",
        description="Today's spectrum over the detectors' sensitivities, as the temperature changes.",
        text=rf"""
The waves are born with a frequency set by $\beta$, a multiple of the Hubble rate, which grows as $T^2$. The expansion
has since stretched them by a factor that grows as $T$. So **today's frequency is proportional to the temperature**,
while the height hardly changes.

For $\beta/H_*$ near 20, pulsar arrays listen to tens of MeV, LISA to a few TeV, and detectors on the ground to
$10^7\,\text{{GeV}}$ and more, far beyond any collider. The collisions come at $T_*$, below the
$T_\text{{nuc}}$ of the first bubbles. Here $\alpha_* = {ALPHA_STAR}$.""",
        formulas=(
            r"\begin{aligned} f \simeq{} & 16.5\,\mu\text{Hz}\;\frac{k}{2\pi\beta}\,\frac{\beta}{H_*} \\ "
            r"& \times\frac{T_*}{100\,\text{GeV}}\left(\frac{g_*}{100}\right)^{\frac16} \end{aligned}",
        ),
        invitation="Open this spectrum in the Explorer",
        explorer={"alpha_star": as_typed(ALPHA_STAR)},
        option="t_nuc",
    ),
    "energy": Lesson(
        question="Where does the energy go?",
        control="Drag the wall speed",
        description="The spectra of sound waves and turbulence at each wall speed, beside that of runaway walls.",
        text=rf"""
So far the walls have kept all the energy. In most models the plasma's friction holds them at a steady speed
$v_\text{{w}}$, and then **the energy goes into the plasma**. Most of it becomes heat, which radiates nothing. The share
$\kappa_v$ sets the plasma in motion, and lives on as sound waves and some turbulence.

A wall slower than sound pushes the plasma ahead of it: a deflagration. A fast one hits plasma at rest: a detonation.
The hybrids between them stir it most. Unlike the collisions, these two spectra are fits to simulations, uncertain by a
factor of a few. Here $\alpha_* = {ALPHA_STAR}$, and the bubbles collide at {temperature(T_STAR)}.""",
        formulas=(
            r"\text{kinetic share of all energy: } K = 0.6\,\kappa_v\,\alpha_*",
            r"\Omega_\text{sound} \propto K^2\,\frac{H_*}{\beta} \times (\text{its life in Hubble times})",
        ),
        invitation="See the flow around a bubble in the Explorer",
        explorer={"alpha_star": as_typed(ALPHA_STAR), "t_star": as_typed(T_STAR), "v_wall": "0.5", "view": "fluid"},
    ),
}

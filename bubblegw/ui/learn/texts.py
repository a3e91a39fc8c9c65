"""The words and formulas of each lesson.

Every symbol is defined no later than the sentence in which it first appears. A lesson's `lead` stands above its plot,
and so defines all that the plot's labels use.
"""

from dataclasses import dataclass, field

from bubblegw.base.checks import as_typed
from bubblegw.charts.lessons import ALPHA_STAR, T_STAR
from bubblegw.charts.numbers import temperature


@dataclass(frozen=True, kw_only=True)
class Lesson:
    question: str  # the sidebar lists all questions, so they hold no symbols
    lead: str  # above the plot
    control: str  # the slider's label
    second_control: str = ""  # the second slider's label, if there is one
    description: str  # of the plot, for screen readers
    side_description: str = ""  # of the second plot, if there is one
    text: str  # below the plot
    formulas: tuple[str, ...]
    invitation: str  # the words of the link into the Explorer
    explorer: dict[str, str] = field(default_factory=dict)  # that link's options, besides the model and β/H*
    option: str = ""  # the option of this page's link that the slider sets


_OPENING = """
As the early Universe cooled, it may have gone through a **first-order phase transition**, as water does when it boils.
A field that fills space is trapped in a *false vacuum*: a state that a barrier separates from the *true vacuum*, whose
energy is lower. Bubbles of true vacuum *nucleate* (appear) at random, and their *walls* (surfaces) race outwards and
collide. This makes *gravitational waves*, ripples of spacetime that would still be around us today.
"""

LESSONS = {
    "bubbles": Lesson(
        question="What makes the gravitational waves?",
        lead=_OPENING
        + r"""
The picture is a slice through space, in coordinates that expand with the Universe. *Conformal time* $\tau$ is
measured so that light has a constant speed in them. It is 0 at the Big Bang, and $\tau_*$ is the moment when most
bubbles collide. The *transition rate* $\beta$ is about one over the transition's duration. The *Hubble rate* $H_*$
is the expansion rate at $\tau_*$, so a large $\beta/H_*$ means a fast transition. The *Hubble radius* is about as
far as light has travelled since the Big Bang.""",
        control="Time",
        description="The fraction of the picture in the false vacuum against time, beside the expected fraction.",
        text=r"""
A wall collects the energy of the false vacuum that it sweeps up, and soon moves at almost the speed of light $c$,
which the formulas set to 1. A perfect sphere cannot radiate, but collisions break the spheres: **the parts of the
walls that have not yet collided are the source**.

The *nucleation rate* $\Gamma$ is the number of new bubbles per volume and time. The *scale factor* $a$ measures how
far the Universe has expanded, and is 1 at $\tau_*$. If bubbles could overlap freely, $I_1$ is the average number
that would cover a given point, summed over their times of birth $\tau'$. The probability $P_\text{false}$ that the
point is still in the false vacuum is then $e^{-I_1}$. This is the expected curve, from which the count in one
picture strays by chance. The last formula defines $\tau_*$ and $\beta$ exactly.

The sidebar offers three *nucleation models*. The rate grows steadily (*exponential*), is a single burst (*delta*),
or rises and falls (*gaussian*, with a default width of $1/\beta$). If you lower $\beta/H_*$ there, the Hubble
radius shrinks towards the size of a bubble.""",
        formulas=(
            r"P_\text{false}(\tau) = e^{-I_1(\tau)}",
            r"I_1 = \frac{4\pi}{3}\int_0^\tau\! d\tau'\, a^4\Gamma(\tau')\,(\tau-\tau')^3",
            r"I_1(\tau_*) = 1, \qquad \beta = \frac{dI_1}{d\tau}(\tau_*)",
        ),
        invitation="See this transition's history in the Explorer",
        explorer={"view": "history"},
    ),
    "slopes": Lesson(
        question="Why does the spectrum have a peak?",
        lead=r"""
The *spectrum* says how the energy of the waves is shared among their wavelengths. The *wavenumber* $k$ is $2\pi$
over the wavelength at $\tau_*$, so long waves are on the left. The *spectral shape* $\Delta$ is the spectrum
without the factors that only set its height. Both axes are logarithmic, so a power of $k$ is a straight line, and
the *slope* is that power.""",
        control="Drag the wavenumber",
        description="The spectral shape against wavenumber, with its two limits and a tangent.",
        text=r"""
The transition lasts a few times $1/\beta$, so bubbles grow to a few times $c/\beta$, and the spectrum peaks near
$k=\beta$. Much longer waves feel only brief, unrelated kicks. That is white noise: every *mode* (a wave of one
wavelength and direction) gets the same energy, and **the number of modes in each interval of $\ln k$ grows as
$k^3$**.

Much shorter waves resolve the thin walls and the sharp edges that collisions cut into them, so the spectrum falls
slowly, as $1/k$. Causality fixes the first slope. The second belongs to the *envelope* approximation, in which a
wall vanishes where it meets another.

The full spectrum $\Omega_*$ is the waves' energy per interval of $\ln k$, as a fraction of all energy at $\tau_*$.
The *vacuum energy* $\rho_0$ is the energy density that the transition releases, and the *efficiency* $\kappa$ is
the fraction of it that goes into the walls. The *strength* $\alpha_*$ is $\rho_0$ over the total energy density
$\rho_\text{total}$. Many papers instead quote $\alpha$, which is $\rho_0$ over the energy density of the *plasma*,
the hot gas of particles that fills the Universe.""",
        formulas=(
            r"\Delta \propto \begin{cases} k^3 & k \ll \beta \\ 1/k & k \gg \beta \end{cases}",
            r"\Omega_* = \kappa^2\alpha_*^2\left(\frac{H_*}{\beta}\right)^{2}\Delta(k/\beta)",
            r"\alpha_* = \frac{\rho_0}{\rho_\text{total}} = \frac{\alpha}{1+\alpha}",
        ),
        invitation="See both limits in the Explorer",
        explorer={"view": "shape"},
    ),
    "pairs": Lesson(
        question="One bubble or two?",
        lead=r"""
Gravitational waves are made by *stress*, the flow of momentum, which here is carried by the walls. The spectrum
measures how the stress at one point is correlated with the stress at another. The two points lie either on the wall
of one bubble, which gives the part $\Delta_\text{single}$, or on the walls of two bubbles, which gives the part
$\Delta_\text{double}$.""",
        control="Drag the wavenumber",
        description="The single-bubble and double-bubble parts of the spectral shape against wavenumber.",
        text=r"""
It takes two bubbles to collide, and yet **the one-bubble part is the larger** at every wavelength. That bubble is
not alone: its neighbours have removed parts of its wall, and what is left is no longer a sphere.

Two different walls are correlated only because they compete for the same space. Their part is about 30% of the
longest waves, and dies away faster at short wavelengths. It approaches its limit $1/k^2$ only slowly, at the right
edge of the plot.""",
        formulas=(
            r"\Delta = \Delta_\text{single} + \Delta_\text{double}",
            r"k \gg \beta:\quad \Delta_\text{single} \propto \frac1k,\quad \Delta_\text{double} \propto \frac1{k^2}",
        ),
        invitation="See both parts in the Explorer",
        explorer={"view": "shape"},
    ),
    "flight": Lesson(
        question="What happens to the walls after they collide?",
        lead=r"""
In the envelope approximation the walls vanish when they collide. But their energy must go somewhere, and mostly
**the walls fly on**: they keep moving, as shells that gain no more energy. A wall that collided at the radius $r_c$
keeps the fraction $(r_c/r)^n$ of its energy when it has reached the radius $r$, where the exponent $n$ sets the
energy loss. With no loss, $n = 0$, this is called *bulk flow*. Simulations of *gauge theories*, whose fields carry
a force like electromagnetism, find $n = 1$.""",
        control="Time",
        second_control="Energy loss",
        description="The spectral shape for walls that lose energy, between bulk flow and the envelope. "
        "Without expansion, bulk flow rises with slope 1.",
        text=r"""
A source that lasts long makes long waves. In *flat space*, which means a Universe that does not expand, bulk flow
would last for ever, and its spectrum would rise with slope 1 in place of 3. That is the thin solid curve.

**The expansion ends the source** after about a *Hubble time*, $1/H_*$, and bends the spectrum back towards slope 3
for $k$ below $H_*$. So slope 1 needs room between $H_*$ and $\beta$. At $\beta/H_* = 20$ there is none: the dotted
curve of bulk flow has a slope of about 2.2 at $k = 0.01\beta$, and bends steadily from there to its peak. Raise
$\beta/H_*$ to 1000 in the sidebar, and the dotted curve joins the thin one, with a slope of 1.1.

Now drag the energy loss to the right. The long waves fade, while the short waves, above $k = 3\beta$, grow, because
a wall that ends abruptly radiates them best. In this lesson the expansion also drains the walls' energy, and
$\alpha_* = 0.1$, so the envelope's peak is about 10% lower than in lesson 2.""",
        formulas=(
            r"\text{energy of a wall} \propto (r_c/r)^n",
            r"\text{only for } H_* \ll k \ll \beta:",
            r"\Delta \propto \begin{cases} k^{1+2n} & n < 1 \\ k^3 \ln^2 k & n = 1 \\ k^3 & n > 1 \end{cases}",
        ),
        invitation="Compare these spectra at the detectors in the Explorer",
        explorer={"theory": "dissipative", "view": "theories", "alpha_star": as_typed(ALPHA_STAR)},
    ),
    "expansion": Lesson(
        question="When does the expansion matter?",
        lead=r"""
The first plot compares the envelope's shape $\Delta$ with $\Delta_\text{flat}$, its shape in flat space. The second
follows the ratio of their peaks. To *first order*, that ratio is $1 - C\,H_*/\beta$ with a coefficient $C$. The
*bubble spacing* is the side of a cube that holds one bubble on average. In the exponential model the rate
$a^4\Gamma$ grows as $e^{\beta'\tau}$, with its own exponent $\beta'$.""",
        control="Drag β/H*",
        description="The spectral shape in the expanding Universe, beside the shape in flat space.",
        side_description="The peak over that of flat space, against β/H*. It falls as β/H* is lowered, and in a very "
        "slow transition it rises again.",
        text=r"""
The expansion weights the energy that a wall sweeps up by $a^3$, which is below 1 before $\tau_*$ and above 1 after
it. Most of the signal is gathered before $\tau_*$, so the peak drops. An exponential rate has a few early bubbles
that grow very large, and **its coefficient is large**: $C = 7.3$, against 1.8 for delta. Its peak is 10% low
already at $\beta/H_* = 70$, and 27% low at 20, where the first order no longer suffices.

**Why does the correction shrink again?** For the exponential model the peak is lowest near $\beta/H_* = 7$, 44%
below flat space, but only 8% below it near 4. Recall that $\beta$ is the growth rate of $I_1$, not of the
nucleation rate. Since no bubble is born before the Big Bang, even a constant $a^4\Gamma$ gives $I_1 \propto \tau^4$
and $\beta/H_* = 4$. So towards 4 the exponent $\beta'$ falls from $\beta$ to 0. There is no time for early giants,
the typical bubble is larger (the spacing grows from $2.9\,c/\beta$ to $4.2\,c/\beta$), and the last collisions come
later. More of the signal is then gathered after $\tau_*$, where the weight $a^3$ is now large, and **this late gain
nearly cancels the early loss**. The correction is small because two large effects offset each other, not because
the expansion has ceased to matter.

The delta model has no early giants to begin with. Its peak drops by 9% at most, and below $\beta/H_* = 5$ the late
gain wins. The gaussian model, at its default width, ends at $\beta/H_* = 7.5$, before its peak can recover.""",
        formulas=(
            r"\text{weight of the source} = a^3 = (\tau/\tau_*)^3",
            r"\text{at the peak: }\ \frac{\Delta}{\Delta_\text{flat}} = 1 - C\,\frac{H_*}{\beta} + \dots",
            r"\text{exponential model: }\ a^4\Gamma \propto e^{\beta'\tau}",
            r"\beta' \to \begin{cases} \beta & \beta/H_* \gg 4 \\ 0 & \beta/H_* \to 4 \end{cases}",
        ),
        invitation="See the correction order by order in the Explorer",
        explorer={"view": "orders"},
        option="beta_over_h",
    ),
    "ceiling": Lesson(
        question="Why can the signal not grow without bound?",
        lead=r"""
Today the waves have a frequency $f$, and $\Omega$ is their fraction of the Universe's energy per interval of
$\ln f$. The factor $h^2$, where $h$ is today's Hubble rate over 100 km/s/Mpc, removes the uncertainty of that rate.
A spectrum that enters a detector's shaded region has a *signal-to-noise ratio* (SNR) above about 1 after one year
(20 years for SKA, which will time pulsars). LISA, DECIGO and BBO are planned for space, and ET and CE for the
ground. HLVK is the LIGO–Virgo–KAGRA network, and O3 is the upper limit from its third run.""",
        control="Drag β/H*",
        description="Today's spectrum over the detectors' sensitivities, with the highest possible peak.",
        text=rf"""
A slower transition makes larger bubbles, and the peak grows roughly as $(H_*/\beta)^2$. In flat space nothing would
stop that, as the purple line shows. But **no bubble is older than the Universe**, so none can be larger than the
distance that light has travelled since the Big Bang.

While the plasma dominates the energy, $H_* = 1/\tau_*$. Even bubbles that all appear at the Big Bang give
$I_1 \propto \tau^3$ and so $\beta/H_* = 3$, the limit of the delta model. The exponential model ends at 4. A
gaussian rate needs time to rise, and ends at 7.5 for its default width. At a given strength, then, the peak has a
ceiling.

The expansion has since diluted the waves by a factor that depends on $g_*$, the number of *degrees of freedom* of
the plasma at $\tau_*$. It counts the kinds of light particles and their spin states, and is about 100 in the hot
Standard Model. Here $\alpha_* = {ALPHA_STAR}$ (so $\alpha = {ALPHA_STAR / (1 - ALPHA_STAR):.2f}$) and $\kappa = 1$, and
the temperature $T_*$ at the collisions is {temperature(T_STAR)}. (As an energy, 1 TeV = 1000 GeV is about
$10^{{16}}$ kelvin.)""",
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
        lead=r"""
The slider sets the *nucleation temperature* $T_\text{nuc}$, at which there is first one bubble within a Hubble
radius. In the delta model it is the temperature of the burst. The Universe cools while the bubbles grow, so they
collide at the lower temperature $T_*$.""",
        control="Drag the temperature",
        description="Today's spectrum over the detectors' sensitivities, as the temperature changes.",
        text=rf"""
The waves are born with a frequency set by $\beta$, a multiple of the Hubble rate, which grows as $T_*^2$. The
expansion has since stretched them by a factor that grows as $T_*$. So **today's frequency is nearly proportional to
the temperature**. The height changes only through $g_*$, by a factor of about 2 over the whole slider.

For $\beta/H_*$ near 20, the peak lies in the band of SKA for tens of MeV. It is where LISA is most sensitive for
about 5 TeV, and where ET and CE are for a few times $10^7$ GeV, far beyond the reach of any collider. A sensitive
detector can also find the flank of a spectrum whose peak lies well outside its band. Here
$\alpha_* = {ALPHA_STAR}$.""",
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
        lead=r"""
So far the walls have *run away*: they kept accelerating, and kept all the energy. In most particle models the
plasma's friction holds them at a steady *wall speed*, and then **the energy goes into the plasma**, as heat and as
motion. A wall slower than sound ($0.58\,c$) pushes the plasma ahead of it, in a *deflagration*. A very fast wall
hits plasma at rest and drags it along behind, in a *detonation*. A *hybrid* lies between them, and does both.""",
        control="Drag the wall speed",
        description="The spectra of sound waves and turbulence at each wall speed, beside that of runaway walls.",
        text=rf"""
More than half of the vacuum energy becomes heat, which radiates nothing. The fraction $\kappa_v$ sets the plasma in
motion, and is largest for the hybrids. That motion outlives the bubbles as sound waves and a little turbulence, and
both make gravitational waves.

The sound waves' spectrum $\Omega_\text{{sound}}$ makes nearly all of the total. It grows with the square of $K$,
the plasma's kinetic energy as a fraction of all energy. Unlike the collisions, these two spectra are fits to
simulations, and are uncertain by a factor of a few. Here $\alpha_* = {ALPHA_STAR}$, and $T_*$ is
{temperature(T_STAR)}.""",
        formulas=(
            r"K = 0.6\,\kappa_v\,\alpha_*",
            r"\begin{aligned} \Omega_\text{sound} \propto{} & K^2\,\frac{H_*}{\beta} \\ "
            r"& \times (\text{lifetime in Hubble times}) \end{aligned}",
        ),
        invitation="See the flow around a bubble in the Explorer",
        explorer={"alpha_star": as_typed(ALPHA_STAR), "t_star": as_typed(T_STAR), "v_wall": "0.5", "view": "fluid"},
    ),
}

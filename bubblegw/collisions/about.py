"""What the pages, the help and the citations say about each theory."""

from dataclasses import dataclass


@dataclass(frozen=True)
class About:
    """The texts that describe one theory, and the papers to cite for it."""

    label: str
    summary: str
    limits: str = ""  # what the theory always leaves out
    references: tuple[str, ...] = ("2509.16073",)  # arXiv numbers
    is_always_drawn: bool = True  # as a faint line beside another theory's spectrum, and not only in the Theories view
    collided_walls: str = "Walls vanish where they collide (the envelope approximation)"  # for a paper, in LaTeX

    @property
    def in_a_sentence(self) -> str:
        return f"the {self.label.lower()} theory"


_AVERAGED = "The expansion follows the spatially averaged energy density, which is a poor approximation below β/H* ≈ 8."

ABOUT_PAPER = About(
    "Weak transition",
    "The integrals of arXiv:2509.16073, for weak transitions, which do not affect the expansion.",
    "The walls are thin, move at the speed of light, and vanish where they collide (the envelope approximation). "
    "As in the paper, a wall's energy is not redshifted as the bubble grows. The integrals are those of "
    "M. Yamada, arXiv:2509.16073.",
)
ABOUT_ENVELOPE = About(
    "Envelope",
    "The envelope approximation for any strength: the vacuum energy drives the expansion, the walls' energy "
    "redshifts, and the Universe reheats.",
    "The walls are thin, move at the speed of light, and vanish where they collide (the envelope approximation). "
    f"{_AVERAGED} Waves from density perturbations are left out. This theory is bubblegw's extension of the "
    "integrals of M. Yamada, arXiv:2509.16073.",
    ("2509.16073", "2511.15687"),
)
ABOUT_BULK_FLOW = About(
    "Bulk flow",
    "Like the envelope theory, but the walls keep moving freely after they collide.",
    "The walls are thin, move at the speed of light, and keep moving freely after they collide. "
    "Real walls lose energy, so at low frequencies bulk flow is an upper estimate, and the envelope theory a "
    f"lower one. {_AVERAGED} The model is due to Jinno and Takimoto and to Konstandin, and its extension to an "
    "expanding Universe is due to Lewicki and Vaskonen.",
    (*ABOUT_ENVELOPE.references, "1707.03111", "1712.06869"),
    collided_walls="Walls keep moving freely after they collide (the bulk-flow model)",
)
ABOUT_DISSIPATIVE = About(
    "Dissipative",
    "The walls keep moving after they collide, and gradually lose energy. This is the best choice for gauge theories.",
    "The walls are thin and move at the speed of light. After they collide, their energy falls as a power of the "
    f"radius. {_AVERAGED} The model is due to Lewicki and Vaskonen, and is the one behind the LISA template for "
    "strong transitions.",
    (*ABOUT_ENVELOPE.references, "2012.07826", "2208.11697"),
    is_always_drawn=False,
    collided_walls="A wall that collides at the radius $r_c$ keeps moving, with a fraction $(r_c/r)^n$ of its energy",
)

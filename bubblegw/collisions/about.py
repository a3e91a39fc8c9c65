"""What the pages, the help and the citations say about each theory."""

from dataclasses import dataclass


@dataclass(frozen=True)
class About:
    label: str
    summary: str
    limits: str = ""  # what the theory always leaves out
    references: tuple[str, ...] = ("2509.16073",)  # arXiv numbers
    is_always_drawn: bool = True  # as a faint line beside another theory's spectrum; else only in the view Theories

    @property
    def in_a_sentence(self) -> str:
        return "the envelope" if self.label == "Envelope" else f"the {self.label.lower()} theory"


ABOUT_PAPER = About(
    "Weak transition",
    "The integrals of arXiv:2509.16073 as they stand, for weak transitions in a given expansion.",
    "The collisions are those of thin walls that move at the speed of light, and vanish where they collide. "
    "As in the paper, a wall's energy is not redshifted as it grows. The integrals are those of M. Yamada, "
    "arXiv:2509.16073.",
)
ABOUT_ENVELOPE = About(
    "Envelope",
    "For any strength: the vacuum drives the expansion, walls redshift, and the Universe reheats.",
    "The collisions are those of thin walls that move at the speed of light, and vanish where they collide. "
    "The expansion is that of the average, which gets poor below β/H* ≈ 8, and waves from density perturbations "
    "are left out. It is our extension of the integrals of M. Yamada, arXiv:2509.16073.",
    ("2509.16073", "2511.15687"),
)
ABOUT_BULK_FLOW = About(
    "Bulk flow",
    "As the envelope, but the walls fly on after they collide.",
    "The collisions are those of thin walls that move at the speed of light, and fly on freely after they collide. "
    "Real walls lose energy, so at low frequencies this is an upper estimate, and the envelope a "
    "lower one. The expansion is that of the average, which gets poor below β/H* ≈ 8. The model is due to Jinno "
    "and Takimoto and to Konstandin; with expansion, to Lewicki and Vaskonen.",
    (*ABOUT_ENVELOPE.references, "1707.03111", "1712.06869"),
)
ABOUT_DISSIPATIVE = About(
    "Dissipative",
    "The walls fly on after they collide, and lose energy as they go. It is the best choice for gauge theories.",
    "The collisions are those of thin walls that move at the speed of light. After they collide, their energy falls "
    "as a power of the radius. The expansion is that of the average, which gets poor below β/H* ≈ 8. The model is "
    "due to Lewicki and Vaskonen, and is the one behind the LISA template for strong transitions.",
    (*ABOUT_ENVELOPE.references, "2012.07826", "2208.11697"),
    is_always_drawn=False,
)

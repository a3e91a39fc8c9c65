"""The home of the theories in earlier releases, kept so that imports from it go on working."""

from bubblegw.collisions.theories import ENVELOPE, PAPER, THEORIES, BulkFlow, Envelope, Paper
from bubblegw.collisions.theory import Theory

__all__ = ["ENVELOPE", "PAPER", "THEORIES", "BulkFlow", "Envelope", "Paper", "Theory"]

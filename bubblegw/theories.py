"""Forwards the theories, which earlier releases defined here, so that old imports keep working."""

from bubblegw.collisions.theories import ENVELOPE, PAPER, THEORIES, BulkFlow, Envelope, Paper
from bubblegw.collisions.theory import Theory

__all__ = ["ENVELOPE", "PAPER", "THEORIES", "BulkFlow", "Envelope", "Paper", "Theory"]

"""Forwards `shape`, which earlier releases defined here, so that old imports keep working."""

from bubblegw.collisions.shape import Shape, shape

__all__ = ["Shape", "shape"]

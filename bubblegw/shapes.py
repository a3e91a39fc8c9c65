"""The home of `shape` in earlier releases, kept so that imports from it go on working."""

from bubblegw.collisions.shape import Shape, shape

__all__ = ["Shape", "shape"]

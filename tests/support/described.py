"""Histories and families from keywords, as the library makes them."""

from bubblegw.base.options import read
from bubblegw.collisions.choice import choose_theory
from bubblegw.collisions.description import describe_shape
from bubblegw.collisions.options import example_parameters, family, shape_options


def described(**keywords):
    given = read(shape_options(), keywords)
    return choose_theory(given).written_into(given).checked(shape_options())


def make_history(**keywords):
    return describe_shape(described(**keywords)).history()


def make_family(model=None, **keywords):
    return family(described(model=model, **keywords))


def example(model):
    """The keywords of a model, with values for its own parameters."""
    return {"model": model} | example_parameters(model).keywords()

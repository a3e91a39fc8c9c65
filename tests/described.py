"""Histories and families from keywords, as the library makes them."""

from bubblegw import description, histories
from bubblegw.options import read


def described(**keywords):
    return read(histories.shape_options(), keywords).checked(histories.shape_options())


def make_history(**keywords):
    return histories.make_history(described(**keywords))


def make_family(model=None, **keywords):
    return description.family(described(model=model, **keywords))


def example(model):
    """The keywords of a model, with values for its own parameters."""
    return {"model": model} | description.example_parameters(model).keywords()

__version__ = "0.3.0"

NUMERICS = 1  # raise this with any change that alters computed numbers: it is part of every cache key

"""The basis of all other parts: input checks, option declarations, quadrature, interpolation and work limits."""

"""What every other part builds on: checks of input, the declaration of options, quadrature rules and limits on work."""

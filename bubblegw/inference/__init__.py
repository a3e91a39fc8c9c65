"""What the data say: the posterior from pulsar timing, and forecasts for future detectors."""

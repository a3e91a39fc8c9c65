"""Parameter inference: the posterior from pulsar timing data, and Fisher forecasts for future detectors."""

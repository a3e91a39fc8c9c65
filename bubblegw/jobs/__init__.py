"""The cache, and the queue and workers that run Vegas jobs."""

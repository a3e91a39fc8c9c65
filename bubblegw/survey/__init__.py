"""The detectability of many transitions at once: fast SNRs, maps of parameter space, and scans of users' tables."""

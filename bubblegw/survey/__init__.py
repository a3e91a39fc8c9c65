"""Who would see each of many transitions: fast SNRs, maps of the parameter space, and users' tables of points."""

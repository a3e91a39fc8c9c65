"""A queue of jobs, its workers and the cache. It knows no physics: each kind of job is a subclass of `Rounds`."""

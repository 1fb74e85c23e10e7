"""A comparison of policies: running it, its result, and its run folder."""

"""The SimPy engine. Start with `life`."""

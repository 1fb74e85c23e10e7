"""The compiled engine: the rules inside one numba loop. Start with `loop`."""

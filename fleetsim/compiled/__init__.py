"""The rules of the world as one numba event loop. It writes the same log as `fleetsim.engine`."""

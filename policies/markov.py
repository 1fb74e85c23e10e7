"""The steady state of a Markov chain."""

import numpy as np

from fleetsim.jit import Floats


def steady_state(moves: Floats) -> Floats:
    """The share of moves that start in each state, for a chain with one closed class."""
    system = moves.T - np.eye(len(moves))
    system[0] = 1  # One balance equation is spare, and gives way to the shares' sum.
    return np.asarray(np.linalg.solve(system, np.eye(len(moves), 1)[:, 0]))

"""Thresholds that adapt to the environment (Zhao, Fouladirad, Bérenguer and Bordes)."""

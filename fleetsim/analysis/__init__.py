"""What the figures mean: intervals, verdicts and findings; formulas and loads beside the simulation."""

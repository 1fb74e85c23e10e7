"""Search for the best numbers in a scenario."""

"""Replications, paired statistics, run folders and search."""

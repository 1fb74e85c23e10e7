"""Batches of replications, and where they run: in this process, on all cores or on a cluster."""

"""fleetsim's own maintenance policies. The core finds them by entry point, as it finds anybody's."""

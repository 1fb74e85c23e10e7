"""`[uncertain]`: the inputs that are in doubt, and the world that each replication draws from them."""

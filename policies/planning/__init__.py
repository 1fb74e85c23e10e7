"""Opportunistic plans by integer programming (Bohlin, Ekman and Holst)."""

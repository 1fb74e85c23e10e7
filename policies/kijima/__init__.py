"""Partial repair (Volf, after Kijima)."""

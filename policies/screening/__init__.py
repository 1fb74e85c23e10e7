"""Periodic screening (Aldirawi)."""

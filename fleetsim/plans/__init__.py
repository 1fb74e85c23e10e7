"""The maintenance plan from today's state."""

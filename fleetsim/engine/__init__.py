"""The reference engine, on SimPy, and what it shares with the compiled one: layout, events, ledger, arithmetic."""

"""Last-exit scheduling (Newby and Barker)."""

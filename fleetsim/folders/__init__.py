"""Output folders: one command at a time writes in one, and never removes a file that is not its own."""

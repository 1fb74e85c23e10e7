"""Every figure comes from the event log through here, whichever engine wrote it."""

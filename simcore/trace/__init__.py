"""The typed event trace of a run: its events, its recorder and its file."""

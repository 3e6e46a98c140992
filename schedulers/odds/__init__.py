"""Odds, in parts: the links, the ledger of holdings, the worth of video, plans for a batch, and the scheduler."""

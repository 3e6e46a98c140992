"""Learned schedulers: the Gymnasium environment, and a policy as a scheduler."""

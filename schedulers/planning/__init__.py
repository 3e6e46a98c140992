"""What the schedulers that plan several frames ahead have in common."""

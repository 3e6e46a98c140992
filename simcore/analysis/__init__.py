"""All that is derived from a trace: figures, stories, the audit, past views and pictures."""

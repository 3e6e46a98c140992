"""The formulas of the physical layer, which the channel and the views rebuilt from a trace both need."""

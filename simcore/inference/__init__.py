"""What the source can work out from its journal. It is worked out only for a scheduler that asks."""

"""The tables of a scenario. Each checks its keys, reads the files that it names, and is frozen from then on."""

"""What editors know of the keys: a stub and JSON Schemas, which follow from the tables' own definitions."""

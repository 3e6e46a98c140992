"""What editors and ``help`` know of the keys. All of it follows from the tables' own definitions."""

"""`crosscheck`: tests the searches against the oracles, and against each other."""

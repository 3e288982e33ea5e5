"""`solve`: its options, what each method runs, and the run from start to end."""

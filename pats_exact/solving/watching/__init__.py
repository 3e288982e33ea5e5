"""What is said about a running search: its log, and the forecast of the work left."""

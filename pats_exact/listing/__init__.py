"""Lists every minimal tile set."""

"""`enumerate`: lists every minimal tile set."""

"""What the operating system is asked for: child processes and signals."""

"""The oracle at work: its process, certificates and cross-checks."""

"""Searches that prove bounds."""

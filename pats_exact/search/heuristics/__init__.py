"""Searches that supply tile sets, and never a bound."""

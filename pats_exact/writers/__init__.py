"""Drawings, exports and generated patterns."""

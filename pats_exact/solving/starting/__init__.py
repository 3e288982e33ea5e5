"""Warm starts: from an earlier result, a certificate, a first search or a design."""

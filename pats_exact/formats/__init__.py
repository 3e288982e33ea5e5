"""Readers, writers, drawings and exports."""

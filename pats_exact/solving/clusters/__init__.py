"""Dask: joining a scheduler, and keeping its workers busy with the level in hand."""

"""Workbooks: `xlsx` and `ods` each fill in a `Sheet`, and `sheet` makes a pattern of it."""

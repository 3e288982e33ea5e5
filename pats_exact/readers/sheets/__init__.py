"""Workbooks: `xlsx` and `ods` each fill in a `Sheet`, and `canvas` finds the picture on one."""

"""Reads what people save.

Every table takes one path. Bytes become text (`decoding.py`) or a workbook (`sheets/`), and those
become a `Table` of rows of cells. `grids.py` makes examples of such rows, and `designs/columns.py`
the records of a table with headings. `spelling.py` says for both which cells mean the same.
"""

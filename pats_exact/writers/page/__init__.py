"""The interactive page: one HTML file, put together from the three beside this one."""

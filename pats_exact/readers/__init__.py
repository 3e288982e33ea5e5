"""From a file of any kind to a pattern. `reading` picks the reader."""

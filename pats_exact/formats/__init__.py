"""Files: atomic writing, the result file, pattern readers, and writers of pictures and exports."""

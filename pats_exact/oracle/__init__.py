"""Calls into `pats_encodings`, in a child process."""

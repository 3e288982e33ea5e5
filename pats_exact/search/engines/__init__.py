"""Resumable objects that own a kernel's arrays. They know nothing of the ledger."""

"""The files that pats-exact writes and opens again, and how any file is written safely."""

"""`verify` and `grow`, which rest on the simulator and the file readers. No search code."""

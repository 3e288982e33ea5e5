"""All that `verify` trusts, beside the simulator and the file readers. No search code."""

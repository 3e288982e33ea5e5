"""`certify`: writes the proofs of a bound into a directory. `checking/` checks them."""

"""Judging what a pattern holds."""

import naive
from pats_exact import generate
from pats_exact.search.framing import looks_like_noise


def test_noise_is_told_from_order():
    assert all(looks_like_noise(naive.noise(32, 32, seed, 2 + seed % 3)) for seed in range(9))
    assert not any(looks_like_noise(generate(f"planted:32,seed={n}").grid) for n in range(9))

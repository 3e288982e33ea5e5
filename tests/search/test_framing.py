"""Judging what a pattern holds."""

import numpy as np

import naive
from pats_exact import generate
from pats_exact.search.framing import looks_drawn, looks_like_noise


def test_noise_is_told_from_order():
    assert all(looks_like_noise(naive.noise(32, 32, seed, 2 + seed % 3)) for seed in range(9))
    assert not any(looks_like_noise(generate(f"planted:32,seed={n}").grid) for n in range(9))


def test_a_drawing_is_told_from_a_rule_that_draws_stripes():
    boxes = np.zeros((30, 30), np.int32)
    boxes[3:12, 4:20] = boxes[16:27, 9:14] = 1
    assert looks_drawn(boxes) and looks_drawn(generate("circuit:24x16").grid)
    for seed in (119, 153, 202, 2012):
        assert not looks_drawn(generate(f"planted:32,glues=4,seed={seed}").grid)


def test_a_lopsided_shape_on_plain_ground_looks_drawn():
    y, x = np.indices((20, 20))
    steps = (x // 5 > y // 5).astype(np.int32)
    assert looks_drawn(np.pad(steps, 3))

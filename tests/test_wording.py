"""The helpers for text that users read."""

import pytest

from pats_exact.wording import a_size


@pytest.mark.parametrize("width", [8, 11, 18, 80, 89, 800, 8192, 11_000])
def test_a_size_that_is_spoken_with_a_vowel_takes_an(width):
    assert a_size(width, 3) == f"an {width}x3"


@pytest.mark.parametrize("width", [1, 7, 12, 28, 110, 180, 1100, 1800])
def test_any_other_size_takes_a(width):
    assert a_size(width, 8) == f"a {width}x8"

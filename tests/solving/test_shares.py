"""The rule by which searches share their time."""

from types import SimpleNamespace

import naive
from pats_exact.search.exact.level import Crew
from pats_exact.search.ledger import Ledger
from pats_exact.solving import shares


def test_a_share_decays_to_a_floor_and_comes_back_with_a_gain():
    ledger = Ledger(naive.noise(12, 12, 0), seconds=20)
    share = shares.Fading(ledger, "mine")
    assert share(0) > share(1) > share(5) > share(10**3) == share(10**4) > 0
    ledger.prove(5, "another's")
    assert share(5) < share(0) / 5
    ledger.prove(6, "mine")
    assert share(5) == 1


def test_a_level_that_fits_the_time_left_gets_nearly_all_of_it():
    def share(merges, kept=False):
        ladder = SimpleNamespace(outlook=lambda: (merges, 0))
        return shares.of_levels(Ledger(naive.noise(12, 12, 0), 20), ladder, Crew(), kept)(0)

    assert share(10**6) == share(10**12, kept=True) > 20
    assert share(10**12) < 1

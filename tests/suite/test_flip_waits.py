"""The scaled wait between flips, and the claim that rests on it."""

import math

import numpy as np
import pytest

import voterlib as vl
from voterlib.suite.claims import complete, ring
from voterlib.suite.flip_waits import FlipWaits, measure_waits

from .controls.complete import sparse_waits
from .controls.ring import ring_waits
from .controls.samples import MILD, POISSON

STUDY = vl.Study(seed=1)


def test_poisson_clocks_give_one_even_if_every_run_is_stopped():
    """A run has two flips or so, so losing its unfinished wait would take off about 40%."""
    waits = measure_waits(STUDY, vl.ring(100), POISSON, 200, skipped=0, max_time=0.04)
    found = waits.scaled_wait()
    assert waits.stopped == 200 and found.error < 0.06
    assert abs(found.value - 1) < 4 * found.error


def test_the_opening_flips_are_left_out():
    whole, rest = (measure_waits(STUDY, vl.ring(20), MILD, 10, skipped=s) for s in (0, 2))
    assert (rest.flips.sum(axis=1) == np.maximum(whole.flips.sum(axis=1) - 40, 0)).all()


def test_a_graph_with_too_few_links_has_no_points():
    waits = measure_waits(STUDY, vl.ring(10), MILD, 3)
    assert waits.curve() == {} and math.isnan(waits.scaled_wait().value)


def test_a_negative_number_of_skipped_flips_is_refused():
    with pytest.raises(ValueError, match="skipped"):
        measure_waits(STUDY, vl.ring(10), MILD, 3, skipped=-1)


def test_a_sparse_graph_gives_the_claim_about_the_complete_one_only_a_note():
    dense = [measure_waits(STUDY, vl.complete(100), MILD, 40)]
    assert complete.many_links_hide_bursts(dense, dense).note == ""
    claim = complete.many_links_hide_bursts(dense, sparse_waits())
    assert claim.verdict == "confirmed" and "3 neighbours each" in claim.note


def met_at_random(law):
    """Waits in which the number of links is the only cause: each is met at a random instant."""
    time, flips = np.zeros((2, 100, 201))
    for links in (2, 20):
        waits = law.sample(100 * 500 * links, seed=links, equilibrium=True).reshape(100, 500, links)
        time[:, links], flips[:, links] = waits.min(axis=2).sum(axis=1), 500
    return FlipWaits(vl.ring(200), law, time, flips, 0)


def test_the_inference_about_the_ring_is_qualified_only_if_the_number_is_not_the_reason():
    real = ring.few_links_explain(ring_waits(MILD), ring_waits(POISSON))
    assert real.verdict == "confirmed with a qualification"
    control = ring.few_links_explain(met_at_random(MILD), met_at_random(POISSON))
    assert control.verdict == "confirmed"


def test_a_ring_that_never_has_many_interfaces_leaves_that_inference_undecided():
    waits = [measure_waits(STUDY, vl.ring(100), law, 40, max_time=1e8) for law in (MILD, POISSON)]
    assert ring.few_links_explain(*waits).verdict == "undecided"

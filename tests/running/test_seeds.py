"""A seed that was drawn is kept and shown, and repeats the result."""

import pytest

import voterlib as vl


@pytest.mark.parametrize("function", [vl.mean_time, vl.slowdown])
def test_estimates(function):
    model = vl.ring(6), vl.Exponential(), 0.3
    found = function(*model)
    again = function(*model, seed=found.seed)
    assert (again.value, again.high, again.seed) == (found.value, found.high, found.seed)
    assert f"seed {found.seed}" in repr(found) and "seed" not in repr(again)


@pytest.mark.parametrize("even", [False, True])
def test_null_models(even):
    contacts = vl.Contacts([0, 1, 2, 5, 7], [[0, 1], [1, 2], [0, 1], [0, 1], [1, 2]])
    found = vl.null_models(contacts, runs=5, even=even)
    again = vl.null_models(contacts, runs=5, even=even, seed=found.seed)
    assert all(again[name].time.tolist() == runs.time.tolist() for name, runs in found.items())
    assert repr(found) == f"{dict(found)}\nSeed of all models: {found.seed}"
    assert repr(again) == repr(dict(again))

"""The committed runs are what today's engines give, and hold nothing that is not ours."""

from pathlib import Path

import numpy as np
import pytest

import voterlib as vl
from voterlib.engines import STREAM_VERSION
from voterlib.inputs import laws
from voterlib.running import dispatch

STORE = vl.Store(Path(__file__).parents[2] / "figures" / "data")
ENTRIES = STORE.entries()
RECORDS = [entry.inputs["graph"] for entry in ENTRIES if "contacts" in entry.inputs]


def job_of(entry, monkeypatch):
    """Rebuild an entry's job from its stored inputs alone."""
    inputs, links = entry.inputs, entry.inputs["graph"]
    n, k = links["nodes"], links.get("circulant")
    if k:
        graph = vl.complete(n) if k == n - 1 else vl.extended_ring(n, k)
    else:
        graph = vl.Graph(n, STORE.array(links["edges"]))
    law = dict(inputs["law"])
    options = {key: inputs[key] for key in ("rule", "initial", "max_time", "engine", "seed")}
    monkeypatch.setattr(dispatch, "execute", lambda job, *_, **__: job)
    law = getattr(laws, law.pop("name"))(**law)
    return vl.simulate(graph, law, count_flips="flips" in inputs["columns"], **options)


@pytest.mark.filterwarnings("error::voterlib.StoreWarning", "ignore::voterlib.InfiniteMeanWarning")
def test_a_run_of_every_entry_is_simulated_again(monkeypatch):
    rng, checked = np.random.default_rng(1), 0
    for entry in ENTRIES:
        assert entry.inputs["stream"] == STREAM_VERSION, "run make publish"
        if entry.inputs["graph"] not in RECORDS:
            stored = entry.load()
            run = rng.integers(len(stored))
            fresh = job_of(entry, monkeypatch).compute(run, 1)
            advice = f"{entry}: if the stream changed, raise STREAM_VERSION and run make publish"
            # The last bits of exp and log differ between maths libraries.
            assert fresh["time"][0] == pytest.approx(stored.time[run], rel=1e-9), advice
            assert fresh["winner"][0] == stored.winner[run], advice
            checked += 1
    assert checked > 100


def test_no_contact_record_is_committed():
    replays = [entry.inputs for entry in ENTRIES if "contacts" in entry.inputs]
    assert replays
    for inputs in replays:
        for reference in (inputs["graph"]["edges"], *inputs["contacts"].values()):
            with pytest.raises(vl.StoreError, match="missing"):
                STORE.array(reference)

"""The committed runs are what today's engines give, and hold nothing that is not ours."""

from pathlib import Path

import numpy as np
import pytest

import voterlib as vl
from voterlib.engines import STREAM_VERSION
from voterlib.inputs import laws
from voterlib.inputs.model import Model
from voterlib.running.job import Job

STORE = vl.Store(Path(__file__).parents[2] / "figures" / "data")
ENTRIES = STORE.entries()
RECORDS = [entry.inputs["graph"] for entry in ENTRIES if "contacts" in entry.inputs]


def job_of(entry):
    """Rebuild an entry's job from its stored inputs alone."""
    inputs, links = entry.inputs, entry.inputs["graph"]
    n, k = links["nodes"], links.get("circulant")
    if k:
        graph = vl.complete(n) if k == n - 1 else vl.extended_ring(n, k)
    else:
        graph = vl.Graph(n, STORE.array(links["edges"]), directed="directed" in links)
    law = dict(inputs["law"])
    law = getattr(laws, law.pop("name"))(**law)
    names = ("rule", "initial", "max_time", "ages", "reset", "opinions", "zealots", "noise")
    given = {name: inputs[name] for name in names if name in inputs}
    given = {name: STORE.array(v) if isinstance(v, dict) else v for name, v in given.items()}
    if "zealots" in given:
        given["zealots"] = {i: int(v) for i, v in enumerate(given["zealots"]) if v >= 0}
    model = Model.checked(graph, law, weight=None, **given)
    return Job.of(model, inputs["engine"], inputs["seed"])


@pytest.mark.filterwarnings("error::voterlib.StoreWarning", "ignore::voterlib.InfiniteMeanWarning")
def test_a_run_of_every_entry_is_simulated_again():
    rng, checked = np.random.default_rng(1), 0
    for entry in ENTRIES:
        assert entry.inputs["stream"] == STREAM_VERSION, "run make publish"
        if entry.inputs["graph"] not in RECORDS:
            stored = entry.load()
            run = rng.integers(len(stored))
            fresh = job_of(entry).compute(run, 1)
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

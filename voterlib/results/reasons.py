"""Why an estimate is as it is: the facts that a search found, and the remark that words them.

Code reads the facts. Nothing reads the remark, so its wording may change freely.
"""

from dataclasses import dataclass
from typing import Any

from voterlib.inputs.options import MAX_TIME


@dataclass(frozen=True)
class Reasons:
    """What the search for a mean or a median of T found, beside the number."""

    source: str = ""  # such as "40 runs, by control variates"
    stopped_at_cap: bool = False
    too_few_runs: bool = False  # for an interval to be trusted
    cut_short_at: float | None = None  # the time at which runs were cut, if that left no interval
    runs_cut_short: int = 0
    met_narrower_cut: bool = False  # of the graph, than the search for cuts had found
    proof_of_tail: str = ""  # why the variance or the mean of T is infinite
    other_method: str = ""  # whether another method would give an interval in spite of that
    measured_tail_index: Any = None  # an `Estimate`, if it measures too low for an interval
    runs_for_silences: float = 0.0  # that rare long silences call for, if that is out of reach

    def remark(self) -> str:
        parts = [self.source, self.proof_of_tail, self.other_method]
        if self.cut_short_at is not None:
            parts.append(
                f"{self.runs_cut_short:,} were cut short at time {self.cut_short_at:g}: "
                f"set a higher {MAX_TIME}"
            )
        if self.met_narrower_cut:
            parts.append("the runs met a cut that is narrower than any that was found beforehand")
        if self.measured_tail_index is not None:
            parts.append(f"the tail index measures {self.measured_tail_index}")
        if self.runs_for_silences:
            parts.append(f"rare long silences call for about {self.runs_for_silences:.0e} runs")
        if self.too_few_runs:
            parts.append("too few for an interval")
        text = "; ".join(part for part in parts if part)
        return f"stopped at the cap: {text}" if self.stopped_at_cap else text

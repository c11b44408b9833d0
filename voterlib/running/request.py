"""What a search for a mean or a median is asked for: a precision, or a fixed number of runs."""

import math
from dataclasses import dataclass

from voterlib.inputs import checks
from voterlib.results.statistics import Estimate
from voterlib.running import dispatch, estimators

USUAL_CAP = 10_000_000  # on the runs, unless `max_runs` is given


@dataclass(frozen=True)
class Request:
    """The arguments of `mean_time`, `slowdown` and `sweep` that are no part of the model."""

    precision: float
    seed: int
    max_runs: int | None
    runs: int | None  # a fixed number of plain runs, which takes the place of the precision
    method: str
    engine: str
    weight: str | None  # only for the title of the runs
    options: dispatch.Options

    def __post_init__(self) -> None:
        if checks.positive("precision", self.precision) >= 1:
            raise ValueError(f"precision is a share, such as 0.01 for 1%, not {self.precision}")
        if self.max_runs is not None:
            checks.integer("max_runs", self.max_runs, 20)
        checks.choice("method", self.method, ("auto", *estimators.METHODS))
        if self.runs is not None:
            checks.integer("runs", self.runs, 1)
            if self.max_runs is not None or self.method not in ("auto", "plain"):
                raise ValueError(
                    "runs asks for that many plain runs, so it excludes max_runs and other methods"
                )

    def cap(self, default: int) -> int:
        """The most runs to make."""
        return self.runs or self.max_runs or default

    def is_met_by(self, estimate: Estimate) -> bool:
        """Whether the estimate has the number of runs, or else the precision, that is asked for."""
        if self.runs:
            return estimate.runs == self.runs
        return relative_half_width(estimate) <= self.precision


def relative_half_width(estimate: Estimate) -> float:
    """The wider side of the interval, as a share of the value; NaN if there is no interval."""
    if not estimate.value > 0:
        return math.nan
    return max(estimate.high - estimate.value, estimate.value - estimate.low) / estimate.value

"""Which feature of a contact record delays consensus, from the runs of `null_models`."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.suite import records
from voterlib.suite.verdicts import above, rounded

# Each feature, with a model that has it and one that lacks only it.
FEATURES = {
    "unequal rates": ("Poisson, own rates", "Poisson, one rate"),
    "shape of the intervals": ("renewal clocks", "Poisson, own rates"),
    "first and last contacts": ("intervals shuffled", "renewal clocks"),
    "order of the intervals": ("as recorded", "intervals shuffled"),
    "activity curve alone": ("activity curve", "Poisson, own rates"),
}


@dataclass
class Causes:
    """The factor by which each feature multiplies the mean of T."""

    models: Mapping[str, Runs]
    unit: float | None = None  # seconds in the record's unit

    def __post_init__(self) -> None:
        self.means = {name: statistics.mean(runs) for name, runs in self.models.items()}
        self.factors = {name: self._ratio(*pair) for name, pair in FEATURES.items()}
        self.overall = self._ratio("as recorded", "Poisson, own rates")

    def _ratio(self, top: str, bottom: str) -> Estimate:
        return statistics.ratio(self.models[top], self.models[bottom])

    def lead(self, feature: str, other: str) -> Estimate:
        """The logarithm of one factor over another. They may share a model, and so its error."""
        powers = Counter([FEATURES[feature][0], FEATURES[other][1]])
        powers.subtract([FEATURES[feature][1], FEATURES[other][0]])
        terms = [(power, self.means[name]) for name, power in powers.items()]
        value = sum(power * math.log(mean.value) for power, mean in terms)
        return Estimate.normal(value, math.hypot(*(p * m.error / m.value for p, m in terms)))

    def largest(self) -> tuple[str | None, str]:
        """The feature whose delay is shown to exceed all others, if any, and that in words."""
        if worst := max(runs.censored.mean() for runs in self.models.values()):
            return None, f"no verdict, since up to {worst:.1%} of a model's runs were censored"
        if not all(mean.error > 0 for mean in self.means.values()):
            return None, "no verdict, since not every mean has an interval"
        top, *others = sorted(FEATURES, key=lambda name: -self.factors[name].value)
        if not above(self.factors[top], 1):
            return None, "no feature is shown to delay consensus"
        if close := [name for name in others if not above(self.lead(top, name), 0)]:
            return None, f"undecided between {' and '.join([top, *close])}"
        return top, f"the largest delay comes from the {top}"

    def __str__(self) -> str:
        factor, name = records.scale(self.means["as recorded"].value, self.unit)
        lines = [f"Mean T, in {name}:"]
        lines += [f"  {k:26}{rounded(mean.scaled(factor))}" for k, mean in self.means.items()]
        lines += ["Each feature multiplies it by:"]
        lines += [f"  {feature:26}{rounded(value)}" for feature, value in self.factors.items()]
        lines += [
            f"Recorded timing against Poisson links at the same rates: {rounded(self.overall)}"
        ]
        recorded = self.models["as recorded"]
        outlasted = (recorded.time > (recorded.about.period or math.inf)).mean()
        lines += [f"{outlasted:.0%} of replays outlasted the record, which was then repeated."]
        return "\n  ".join(["  " + lines[0], *lines[1:]])


def verdict(found: Mapping[str, Causes]) -> str:
    """The largest cause under each reading of the record, and whether they agree."""
    tops = {reading: causes.largest() for reading, causes in found.items()}
    lines = [f"Counting {reading}: {words}." for reading, (_, words) in tops.items()]
    if len({top for top, _ in tops.values()}) > 1:
        lines.append("So no one cause is shown to be the largest under both ways of counting.")
    return "\n".join(lines)


def every_run(found: Mapping[str, Causes]) -> pd.DataFrame:
    return pd.concat(
        runs.to_frame().assign(model=name, counting=reading)
        for reading, causes in found.items()
        for name, runs in causes.models.items()
    )


def summary(found: Mapping[str, Causes]) -> pd.DataFrame:
    """The means, in the record's unit, and the factors."""
    return pd.concat(
        statistics.to_frame({"mean T": c.means, "factor": c.factors}, "model").assign(counting=name)
        for name, c in found.items()
    )

"""Which feature of a contact record delays consensus, from the runs of `null_models`.

A feature's *factor* is the mean of T in a model that has it, over that in a model that lacks only
it. The models form a chain, so four factors multiply up to the ratio of its two ends.
"""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from voterlib.arrays import Floats
from voterlib.results import statistics
from voterlib.results.runs import Runs
from voterlib.results.statistics import Estimate
from voterlib.running.replaying import EVEN, ModelsWithoutEven
from voterlib.suite import records
from voterlib.suite.verdicts import above, rough, rounded, word

# Each feature, with a model that has it and one that lacks only it. The last is beside the chain.
FEATURES = {
    "unequal rates": ("Poisson, own rates", "Poisson, one rate"),
    "shape of the intervals": ("intervals shuffled", EVEN),
    "first and last contacts": (EVEN, "Poisson, own rates"),
    "order of the intervals": ("as recorded", "intervals shuffled"),
    "activity curve alone": ("activity curve", "Poisson, own rates"),
}
BESIDE_THE_CHAIN = "activity curve alone"
LOOPING_CAVEAT = "The factor of the first and last contacts includes the effect of that repetition."
# Equal links that are always present show these two features as well, if they are bursty.
_ALSO_FROM_BURSTS = {
    "first and last contacts": "Bursts shorten lifetimes too, and so does a quiet start or end of "
    "the record. So the factor of the first and last contacts does not show that anyone was "
    "absent.",
    "unequal rates": "Bursts also give equal links unequal numbers of contacts, so the factor of "
    "the unequal rates need not come from lasting differences.",
}


@dataclass
class Causes:
    """The factor by which each feature multiplies the mean of T.

    `models` is what `vl.null_models` returns. `factors` holds an `Estimate` for each feature, and
    `means` one for each model. `total` is the product of four factors: those of the unequal rates,
    the first and last contacts, and the intervals' shape and order. `overall` leaves out the first.
    `renewal` sets renewal clocks against Poisson links, and so mixes the intervals' shape with the
    silence outside each link's lifetime. A factor belongs to a feature of the record, and does not
    say what made that feature: a short lifetime may come from absence, bursts or a lull.
    """

    models: Mapping[str, Runs]
    unit: float | None = None  # seconds in the record's unit
    within_chance: Collection[str] = ()  # features that are not to be named; see `records`

    def __post_init__(self) -> None:
        if isinstance(self.models, ModelsWithoutEven) and EVEN not in self.models:
            self.models = {**self.models, EVEN: self.models.run_even()}
        self.means = {name: statistics.mean(runs) for name, runs in self.models.items()}
        self.factors = {name: self._ratio(*pair) for name, pair in FEATURES.items()}
        self.overall = self._ratio("as recorded", "Poisson, own rates")
        self.total = self._ratio("as recorded", "Poisson, one rate")
        self.renewal = self._ratio("renewal clocks", "Poisson, own rates")

    def _ratio(self, top: str, bottom: str) -> Estimate:
        """The mean of T in the model named `top`, over that in the model named `bottom`."""
        if top not in self.models or bottom not in self.models:
            return Estimate(math.nan, remark="a model was not run")
        return statistics.ratio(self.models[top], self.models[bottom])

    def lead(self, feature: str, other: str) -> Estimate:
        """The logarithm of one factor over another. They may share a model, and so its error."""
        with_feature, without_feature = FEATURES[feature]
        with_other, without_other = FEATURES[other]
        # The quotient is a product of the models' means, each raised to a power.
        powers = Counter([with_feature, without_other])
        powers.subtract([without_feature, with_other])
        terms = [(power, self.means[name]) for name, power in powers.items()]
        value = sum(power * math.log(mean.value) for power, mean in terms)
        errors = [power * mean.error / mean.value for power, mean in terms]
        return Estimate.normal(value, math.hypot(*errors))

    def largest(self) -> tuple[str | None, str]:
        """The feature whose delay is shown to exceed all others, if any, and that in words."""
        if EVEN not in self.models:
            return None, f"no verdict without the model {EVEN!r}: pass even=True to null_models"
        censored = max(runs.censored.mean() for runs in self.models.values())
        if censored > 0:
            return None, f"no verdict, since up to {censored:.1%} of a model's runs were censored"
        if not all(mean.error > 0 for mean in self.means.values()):
            return None, "no verdict, since not every mean has an interval"
        measured = [name for name, pair in FEATURES.items() if set(pair) <= set(self.models)]
        leader, *others = sorted(measured, key=lambda name: -self.factors[name].value)
        if not above(self.factors[leader], 1):
            return None, "no feature is shown to delay consensus"
        if leader in self.within_chance:
            return None, f"no cause is named, since chance could explain the {leader}"
        rivals = [name for name in others if not above(self.lead(leader, name), 0)]
        if rivals:
            return None, f"undecided between {' and '.join([leader, *rivals])}"
        return leader, f"the largest delay comes from the {leader}"

    @property
    def ratios(self) -> dict[str, Estimate]:
        """The comparisons that span more than one feature."""
        return {
            "as recorded / Poisson, one rate": self.total,
            "as recorded / Poisson, own rates": self.overall,
            "renewal clocks / Poisson, own rates": self.renewal,
        }

    def _loops(self) -> Floats:
        """The time of each replay, in lengths of the record."""
        recorded = self.models["as recorded"]
        return recorded.time / (recorded.about.period or math.inf)

    def looping(self) -> str:
        """How many times the record was looped, in words."""
        loops = self._loops()
        at_least = "at least " if self.models["as recorded"].censored.any() else ""
        return (
            f"A replay looped the record {at_least}{rough(loops.mean(), 2)} times on average; "
            f"{at_least}{(loops > 1).mean():.0%} of replays outlasted it."
        )

    def _effect(self, feature: str) -> str:
        """The feature's effect in this record, and whether chance could have put it there."""
        factor = self.factors[feature]
        if feature in self.within_chance and above(factor, 1) is not None:
            return f"{effect(factor)}, but may be chance"
        return effect(factor)

    def __str__(self) -> str:
        conversion, unit = records.scale(self.means["as recorded"].value, self.unit)
        lines = [f"Mean T, in {unit}:"]
        lines += [_row(name, mean.scaled(conversion)) for name, mean in self.means.items()]
        lines.append("Each feature multiplies it by:")
        for name, factor in self.factors.items():
            if name != BESIDE_THE_CHAIN:
                lines.append(_row(name, factor, self._effect(name)))
        lines.append(_row("all four together", self.total))
        lines.append("Against Poisson links at the same rates:")
        lines.append(_row("the recorded timing", self.overall, effect(self.overall)))
        lines.append(_row("renewal clocks", self.renewal, "mixes shape with short lifetimes"))
        activity = self.factors[BESIDE_THE_CHAIN]
        lines.append(_row(BESIDE_THE_CHAIN, activity, self._effect(BESIDE_THE_CHAIN)))
        lines.append(self.looping())
        if self._loops().mean() > 1:
            lines.append(LOOPING_CAVEAT)
        return "\n".join(f"  {line}" for line in lines)


def effect(factor: Estimate) -> str:
    """Say whether a factor "delays consensus" or "hastens consensus", from its 95% interval.

    An interval that includes 1 gives "undecided".
    """
    return word(above(factor, 1), "delays consensus", "hastens consensus")


def _row(name: str, estimate: Estimate, remark: str = "") -> str:
    return f"  {name:34}{rounded(estimate):15} {remark}".rstrip()


def verdict(found: Mapping[str, Causes]) -> str:
    """The largest cause under each reading of the record, and whether they agree.

    `found` maps the name of each reading to its `Causes`. The result has a sentence on each line.
    It ends with a caution for each delay that bursts alone could also have made.
    """
    lines, largest_causes = [], set()
    for reading, causes in found.items():
        cause, words = causes.largest()
        largest_causes.add(cause)
        lines.append(f"Counting {reading}: {words}.")
    if len(largest_causes) > 1:
        lines.append("So no one cause is shown to be the largest under both ways of counting.")
    for feature, caution in _ALSO_FROM_BURSTS.items():
        if any(above(causes.factors[feature], 1) for causes in found.values()):
            lines.append(caution)
    return "\n".join(lines)


def every_run(found: Mapping[str, Causes]) -> pd.DataFrame:
    """A DataFrame with a row for each run of each null model, under each reading of the record.

    `found` maps the name of each reading to its `Causes`.
    """
    return pd.concat(
        runs.to_frame().assign(model=name, counting=reading)
        for reading, causes in found.items()
        for name, runs in causes.models.items()
    )


def summary(found: Mapping[str, Causes]) -> pd.DataFrame:
    """A DataFrame of each null model's mean T, each feature's factor, and ratios that span several.

    `found` maps the name of each reading to its `Causes`. The means are in the record's unit.
    """
    tables = []
    for reading, causes in found.items():
        series = {"mean T": causes.means, "factor": causes.factors, "ratio": causes.ratios}
        tables.append(statistics.to_frame(series, "model").assign(counting=reading))
    return pd.concat(tables)

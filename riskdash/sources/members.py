"""The members of some scenarios as one table, and the way back from their moments to the scenarios'."""

from dataclasses import dataclass

import numpy as np

from riskdash.sources.scenarios import MEMBER_COLUMNS, MEMBER_GEOMETRY, Scenarios
from riskdash.support.arrays import Floats, Integers


@dataclass(frozen=True)
class Members:
    """Each attribute has a row for each member. A scenario with no members is its own only one."""

    table: Scenarios  # Its rates are those of the scenarios, and not of the members.
    scenario: Integers  # The row of the scenario that a member belongs to. These rise.
    share: Floats  # Of that scenario's rate.
    added_variance: Floats  # Of ln Sa, from the source model's own branches on its mean.

    @classmethod
    def of(cls, scenarios: Scenarios) -> "Members":
        count = len(scenarios)
        plain = scenarios.without_members()
        if not scenarios.members.size:
            return cls(plain, np.arange(count), np.ones(count), np.zeros(count))
        members = scenarios.members.astype(float)
        alone = ~members[:, :, MEMBER_COLUMNS.index("share")].any(axis=1)
        own = {"share": np.ones(count), "added_variance": np.zeros(count)} | vars(plain)
        members[alone, 0] = np.column_stack([own[key][alone] for key in MEMBER_COLUMNS])

        scenario, place = np.nonzero(members[:, :, MEMBER_COLUMNS.index("share")])
        columns = dict(zip(MEMBER_COLUMNS, members[scenario, place].T, strict=True))
        columns["mechanism"] = columns["mechanism"].astype(int)
        table = Scenarios(**vars(plain.take(scenario)) | {key: columns[key] for key in MEMBER_GEOMETRY})
        share = columns["share"] / np.bincount(scenario, columns["share"])[scenario]
        return cls(table, scenario, share, columns["added_variance"])

    def pooled(self, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """From members x periods to scenarios x periods, by the law of total variance."""
        if np.all(self.share == 1) and not self.added_variance.any():
            return mean, variance
        starts = np.flatnonzero(np.diff(self.scenario, prepend=-1))
        share = self.share[:, None]
        pooled_mean = np.add.reduceat(share * mean, starts)
        spread = (mean - pooled_mean[self.scenario]) ** 2
        return pooled_mean, np.add.reduceat(share * (variance + self.added_variance[:, None] + spread), starts)

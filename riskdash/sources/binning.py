"""From a source's ruptures to scenarios: cells of mechanism, magnitude and distance (Wang 2020 eq. 10)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from riskdash.sources.distances import DIP, HISTOGRAM_ROWS, PROBABILITY, RJB, RRUP, RX, RY0, TOP, WIDTH, DistanceBins
from riskdash.sources.logic_tree import Alternative, Part, SourceTree
from riskdash.sources.magnitudes import bin_index
from riskdash.sources.rupture_plane import RupturePlane
from riskdash.sources.ruptures import AlternativeWeights, Geometry, RuptureTable
from riskdash.sources.scenarios import Scenarios, mechanism_of
from riskdash.support.arrays import Floats, Integers
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

MAX_CELLS = 30_000_000  # branches x magnitude bins x distance bins, for one source
HOW_TO_COARSEN = "Raise {key[ruptures.distance_step_km]} or {key[ruptures.magnitude_step]}, or use fewer branches"
_DECIMALS = 6


@dataclass(frozen=True)
class _Rows:
    """The rows of the grid of cells. Each is one mechanism and one bin of magnitude, in that order."""

    mechanism: Integers  # of each row
    of_rupture: Integers  # the row that each rupture is in

    @classmethod
    def of(cls, ruptures: RuptureTable[Geometry], magnitude_step: float) -> "_Rows":
        mechanism = np.array([mechanism_of(rake_deg) for rake_deg in ruptures.rake_deg.tolist()])
        magnitude_bin = bin_index(ruptures.magnitude, magnitude_step)
        sort_key = mechanism * (np.ptp(magnitude_bin) + 1) + magnitude_bin
        _, first_rupture, row_of_rupture = np.unique(sort_key, return_index=True, return_inverse=True)
        return cls(mechanism[first_rupture], row_of_rupture)

    def __len__(self) -> int:
        return len(self.mechanism)


def bin_ruptures(
    name: str,
    ruptures: RuptureTable[Geometry],
    histogram_of: Callable[[Geometry, float], Floats],
    distance_bins: DistanceBins,
    magnitude_step: float,
) -> SourceTree:
    """Put all of a source's branches on one grid. A scenario is a cell, at the rate-weighted mean of what is in it.

    `histogram_of` gives the histogram of distances from the site for a geometry and a magnitude, on `distance_bins`, as
    `riskdash.sources.distances` describes. Cells that have no earthquakes or are too far away are left out.
    """
    rows = _Rows.of(ruptures, magnitude_step)
    branch_weights = ruptures.branch_weights
    grid_shape = (len(rows), distance_bins.count)
    cell_count = len(branch_weights) * len(rows) * distance_bins.count
    if cell_count > MAX_CELLS:
        wording = "needs {count:,} cells of magnitude, distance and branch; the limit is {limit:,}. " + HOW_TO_COARSEN
        raise InputError("", Remark("too_fine", wording, count=cell_count, limit=MAX_CELLS))

    rates = ruptures.annual_rates()
    mean_rates = branch_weights @ rates
    geometries = [ruptures.geometries[index] for index in ruptures.geometry_index.tolist()]
    magnitudes = ruptures.magnitude.tolist()

    branch_rates = np.zeros((len(branch_weights), *grid_shape))
    # Sums over each cell's ruptures, weighted by their mean rates.
    histogram_sums = np.zeros((HISTOGRAM_ROWS, *grid_shape))
    magnitude_sums = np.zeros(grid_shape)
    for row in range(len(rows)):
        members = np.flatnonzero(rows.of_rupture == row)
        histograms = np.array([histogram_of(geometries[member], magnitudes[member]) for member in members])
        probabilities = histograms[:, PROBABILITY]
        branch_rates[:, row] = rates[:, members] @ probabilities
        histogram_sums[:, row] = np.tensordot(mean_rates[members], histograms, 1)
        magnitude_sums[row] = (mean_rates[members] * ruptures.magnitude[members]) @ probabilities

    kept = histogram_sums[PROBABILITY] > 0
    some_are_too_far = bool(kept[:, -1].any())
    kept[:, -1] = False
    row_of_scenario, _ = np.nonzero(kept)
    scenarios = _cell_means(name, rows.mechanism[row_of_scenario], magnitude_sums[kept], histogram_sums[:, kept])
    return SourceTree(scenarios, _with_rates(ruptures.alternatives, branch_rates[:, kept]), cut=some_are_too_far)


def _cell_means(name: str, mechanism: Integers, magnitude_sums: Floats, histogram_sums: Floats) -> Scenarios:
    """One scenario for each cell, from its rate-weighted sums."""
    annual_rate = histogram_sums[PROBABILITY].copy()

    def mean(row: int) -> Floats:
        return (histogram_sums[row] / annual_rate).round(_DECIMALS)

    magnitude = (magnitude_sums / annual_rate).round(_DECIMALS)
    plane = RupturePlane.completed(mechanism, magnitude, mean(TOP), mean(DIP), mean(WIDTH))
    return Scenarios(
        sources=(name,),
        source=np.zeros(len(annual_rate), dtype=int),
        magnitude=magnitude,
        rrup_km=mean(RRUP),
        rjb_km=mean(RJB),
        top_km=plane.top_km,
        mechanism=mechanism,
        annual_rate=annual_rate,
        dip_deg=plane.dip_deg,
        width_km=plane.width_km,
        hypocentre_km=plane.usual_hypocentre_km(magnitude).round(_DECIMALS),
        rx_km=mean(RX),
        ry0_km=mean(RY0),
    )


def _with_rates(alternatives: Sequence[AlternativeWeights], branch_rates: Floats) -> tuple[Alternative, ...]:
    """Hand the rows of end branches x scenarios out to the parts that they belong to."""
    filled = []
    first_branch = 0
    for alternative in alternatives:
        parts = []
        for weights in alternative.parts:
            # A copy, since the cache would count the whole array's size for each view of it.
            rates = branch_rates[first_branch : first_branch + len(weights)].copy()
            parts.append(Part(weights, rates))
            first_branch += len(weights)
        filled.append(Alternative(alternative.weight, tuple(parts)))
    return tuple(filled)

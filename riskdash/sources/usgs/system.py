"""The ruptures of a fault system at a site. Each takes its distances from its nearest sections."""

from dataclasses import dataclass

import numba
import numpy as np

from riskdash.sources.usgs.cells import Rows
from riskdash.sources.usgs.mesh_distances import patch_distances
from riskdash.sources.usgs.meshes import distances_km
from riskdash.support.arrays import KERNEL, Floats, Integers

_OUT_OF_REACH_KM = 1e9


@dataclass(frozen=True)
class System:
    """One branch of a fault system. `source` is each section's index into the model's names."""

    # By section
    source: Integers
    nodes: Floats
    shapes: Integers
    spacing_km: Floats
    trace_points: Floats
    trace_starts: Integers
    centroids: Floats
    rx_sign: Floats  # -1 where a section dips to the left of its trace
    # By run of sections: its lowest and its highest
    run_ends: Integers
    # The runs of all the ruptures, end to end
    runs: Integers
    # By rupture
    run_counts: Integers
    kind: Integers
    annual_rate: Floats
    properties: Floats  # magnitude, top, dip and width
    # By kind of rupture
    mechanism_of_kind: Integers

    def rows_at(self, lon: float, lat: float, reach_km: float, factors: Floats) -> Rows:
        """One row for the ruptures of each kind and nearest section. `factors` has one for each of the names."""
        near = np.flatnonzero(distances_km(lon, lat, self.centroids) <= reach_km)
        if not len(near):
            return Rows.joined([])
        whole_meshes = np.column_stack([near, np.zeros_like(near), self.shapes[near, 1:]])
        rrup_km, rjb_km, rx_km = np.full((3, len(self.source)), _OUT_OF_REACH_KM)
        _, _, rrup_km[near], rjb_km[near], rx_km[near] = patch_distances(
            lon, lat, self.nodes, self.shapes, self.spacing_km, whole_meshes
        )

        row_of_cell = np.zeros((len(self.source), len(self.mechanism_of_kind)), np.int32)
        sums = np.zeros((len(self.kind) + 1, 2 + self.properties.shape[1]))
        ruptures = self.runs, self.run_counts, self.kind, self._scaled_rates(factors), self.properties
        _sum_cells(*_nearest_of_runs(self.run_ends, rrup_km, rjb_km), *ruptures, row_of_cell, sums)

        place, kind = np.nonzero(row_of_cell[near])
        section = near[place]
        found = sums[row_of_cell[section, kind]]
        mean_rjb_km, magnitude, top_km, dip_deg, width_km = found[:, 1:].T / found[:, 0]
        return Rows(
            source=self.source[section],
            mechanism=self.mechanism_of_kind[kind],
            annual_rate=found[:, 0],
            magnitude=magnitude,
            rrup_km=rrup_km[section],
            rjb_km=mean_rjb_km,
            rx_km=(self.rx_sign * rx_km)[section],
            top_km=top_km,
            dip_deg=dip_deg,
            width_km=width_km,
        )

    def _scaled_rates(self, factors: Floats) -> Floats:
        """A rupture takes the factor of every fault that it breaks a part of, near the site or not."""
        rates = self.annual_rate.astype(float)
        for source in np.unique(self.source[factors[self.source] != 1]):
            sections_before = np.concatenate([[0], np.cumsum(self.source == source)])
            run_is_on_it = sections_before[self.run_ends[:, 1] + 1] > sections_before[self.run_ends[:, 0]]
            first_runs = np.cumsum(self.run_counts) - self.run_counts
            rates[np.logical_or.reduceat(run_is_on_it[self.runs], first_runs)] *= factors[source]
        return rates


@numba.njit(**KERNEL)
def _nearest_of_runs(run_ends: Integers, rrup_km: Floats, rjb_km: Floats) -> tuple[Integers, Floats, Floats]:
    """For each run of sections: the one of least Rrup, that Rrup, and the least Rjb."""
    nearest = np.empty(len(run_ends), np.int64)
    least_rrup_km = np.empty(len(run_ends))
    least_rjb_km = np.empty(len(run_ends))
    for run in range(len(run_ends)):
        nearest[run] = run_ends[run, 0]
        least_rjb_km[run] = _OUT_OF_REACH_KM
        for section in range(run_ends[run, 0], run_ends[run, 1] + 1):
            least_rjb_km[run] = min(least_rjb_km[run], rjb_km[section])
            if rrup_km[section] < rrup_km[nearest[run]]:
                nearest[run] = section
        least_rrup_km[run] = rrup_km[nearest[run]]
    return nearest, least_rrup_km, least_rjb_km


@numba.njit(**KERNEL)
def _sum_cells(
    nearest_of_run: Integers,
    rrup_of_run_km: Floats,
    rjb_of_run_km: Floats,
    runs: Integers,
    run_counts: Integers,
    kind: Integers,
    annual_rate: Floats,
    properties: Floats,
    row_of_cell: Integers,
    sums: Floats,
) -> None:
    """Give each cell that has ruptures a row of `sums` from 1 on: their rate, and rate times Rjb and each property."""
    rows = 0
    end = 0
    for rupture in range(len(kind)):
        start = end
        end = start + run_counts[rupture]
        nearest_run = 0
        rrup_km = _OUT_OF_REACH_KM
        rjb_km = _OUT_OF_REACH_KM
        for place in range(start, end):
            run = runs[place]
            rjb_km = min(rjb_km, rjb_of_run_km[run])
            if rrup_of_run_km[run] < rrup_km:
                rrup_km = rrup_of_run_km[run]
                nearest_run = run
        rate = annual_rate[rupture]
        if rrup_km == _OUT_OF_REACH_KM or rate == 0:
            continue
        section = nearest_of_run[nearest_run]
        if row_of_cell[section, kind[rupture]] == 0:
            rows += 1
            row_of_cell[section, kind[rupture]] = rows
        row = row_of_cell[section, kind[rupture]]
        sums[row, 0] += rate
        sums[row, 1] += rate * rjb_km
        for column in range(properties.shape[1]):
            sums[row, 2 + column] += rate * properties[rupture, column]

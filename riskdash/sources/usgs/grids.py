"""Gridded seismicity at a site: point sources that stand for finite ruptures of known or unknown strike."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from riskdash.sources.rupture_plane import JUST_ON_THE_FOOTWALL_KM
from riskdash.sources.usgs.cells import STRIKE_SLIP, Rows
from riskdash.sources.usgs.distributions import crustal_length_km, subduction_length_km
from riskdash.sources.usgs.meshes import KM_PER_DEGREE, offsets_km
from riskdash.support.arrays import TINY, Floats, Integers

_DIP_OF_DIP_SLIP_DEG = 50.0
_LENGTH_OVER_WIDTH = 1.5
_FINITE_FROM_MAGNITUDE = 6.0
# The magnitudes and whole distances at which the USGS tabulates the mean Rjb. It does not interpolate.
TABLE_MAGNITUDES = 6.05 + 0.1 * np.arange(26)
_TABLE_STEP = 0.1
_TABLE_REACH_KM = 1000
_STRIKES = 90  # in a quarter turn
# Nodes are summed in rings 1 km wide. From this distance, where every Rjb is over 30 km, the rings widen.
_WIDENING_FROM_KM = 50
_LN_RING_STEP = 0.04


def mean_rjb_km(distance_km: Floats, length_km: float) -> Floats:
    """The distance to a line of this length that is centred on a point, as the mean over all its strikes."""
    angles = (np.arange(_STRIKES) + 0.5) * (math.pi / 2 / _STRIKES)
    past_end_km = np.maximum(np.outer(distance_km, np.cos(angles)) - length_km / 2, 0)
    return np.sqrt(past_end_km**2 + np.outer(distance_km, np.sin(angles)) ** 2).mean(axis=1)


@cache
def rjb_table_km(has_subduction_lengths: bool) -> Floats:
    """The mean Rjb, as whole km from the node x TABLE_MAGNITUDES."""
    lengths_km = (subduction_length_km if has_subduction_lengths else crustal_length_km)(TABLE_MAGNITUDES)
    return np.column_stack([mean_rjb_km(np.arange(_TABLE_REACH_KM + 1.0), length) for length in lengths_km])


@dataclass(frozen=True)
class _Planes:
    """The ruptures of one mechanism and one depth. The arrays have a value for each magnitude."""

    mechanism: int
    share: Floats
    top_km: Floats
    dip_deg: float
    width_km: Floats

    @property
    def across_km(self) -> Floats:
        """The width as seen from above."""
        return self.width_km * math.cos(math.radians(self.dip_deg))


@dataclass(frozen=True)
class Grid:
    """Nodes whose ruptures are alike. `source` has one index into the model's names."""

    source: Integers
    points: Floats
    magnitudes: Floats
    annual_rates: Floats  # nodes x magnitudes
    mechanism_shares: Floats
    tops: Floats  # rows of: from and below a magnitude, a depth and its weight
    bottom_km: Floats
    strike_deg: Floats  # NaN if it is unknown
    has_subduction_lengths: np.ndarray

    def rows_at(self, lon: float, lat: float, reach_km: float, factors: Floats, in_rings: bool) -> Rows:
        """`in_rings` moves each node to the middle of its ring of 1 km, as the USGS does outside the slab."""
        in_band = np.flatnonzero(np.abs(self.points[:, 1] - lat) * KM_PER_DEGREE <= reach_km)
        east_km, north_km = offsets_km(lon, lat, self.points[in_band])
        distance_km = np.sqrt(east_km**2 + north_km**2)
        is_near = distance_km <= reach_km
        if not is_near.any():
            return Rows.joined([])
        rates = self.annual_rates[in_band[is_near]].astype(float) * factors[self.source[0]]
        if np.isnan(self.strike_deg):
            return Rows.joined(list(self._of_any_strike(distance_km[is_near], rates, in_rings)))
        return Rows.joined(list(self._of_one_strike(-east_km[is_near], -north_km[is_near], rates)))

    def _planes(self) -> Iterator[_Planes]:
        least, below, top_km, weight = self.tops.T
        applies = (self.magnitudes[:, None] >= least) & (self.magnitudes[:, None] < below)
        place_among_depths = np.cumsum(applies, axis=1) * applies
        for place in range(1, place_among_depths.max(initial=0) + 1):
            is_chosen = place_among_depths == place
            tops_km = is_chosen @ top_km
            for mechanism in np.flatnonzero(self.mechanism_shares).tolist():
                dip_deg = 90.0 if mechanism == STRIKE_SLIP else _DIP_OF_DIP_SLIP_DEG
                room_km = (self.bottom_km - tops_km) / math.sin(math.radians(dip_deg))
                width_km = np.minimum(crustal_length_km(self.magnitudes) / _LENGTH_OVER_WIDTH, room_km)
                share = self.mechanism_shares[mechanism] * (is_chosen @ weight)
                yield _Planes(mechanism, share, tops_km, dip_deg, width_km)

    def _rows(self, planes: _Planes, rates: Floats, rrup_km: Floats, rjb_km: Floats, rx_km: Floats) -> Rows:
        return Rows.broadcast(
            source=self.source[0],
            mechanism=planes.mechanism,
            annual_rate=rates * planes.share,
            magnitude=self.magnitudes,
            rrup_km=rrup_km,
            rjb_km=rjb_km,
            rx_km=rx_km,
            top_km=planes.top_km,
            dip_deg=planes.dip_deg,
            width_km=planes.width_km,
        )

    def _rings(self, distance_km: Floats, rates: Floats, in_rings: bool) -> tuple[Floats, Floats]:
        """The rate and the mean Rjb of the nodes in each ring about the site, as rings x magnitudes."""
        whole_km = distance_km.astype(int)
        column = np.rint((self.magnitudes - TABLE_MAGNITUDES[0]) / _TABLE_STEP).astype(int)
        tabulated_km = rjb_table_km(bool(self.has_subduction_lengths))[:, column.clip(0, len(TABLE_MAGNITUDES) - 1)]
        to_node_km = whole_km + 0.5 if in_rings else distance_km
        rjb_km = np.where(self.magnitudes < _FINITE_FROM_MAGNITUDE, to_node_km[:, None], tabulated_km[whole_km])

        widened = _WIDENING_FROM_KM + np.log(np.maximum(whole_km / _WIDENING_FROM_KM, 1)) / _LN_RING_STEP
        ring = np.where(whole_km < _WIDENING_FROM_KM, whole_km, widened.astype(int))
        order = np.argsort(ring, kind="stable")
        starts = np.flatnonzero(np.diff(ring[order], prepend=-1))
        of_rings = np.add.reduceat(rates[order], starts)
        return of_rings, np.add.reduceat((rates * rjb_km)[order], starts) / (of_rings + TINY)

    def _of_any_strike(self, distance_km: Floats, rates: Floats, in_rings: bool) -> Iterator[Rows]:
        rates, rjb_km = self._rings(distance_km, rates, in_rings)
        on_footwall_km = np.minimum(-rjb_km, JUST_ON_THE_FOOTWALL_KM)
        for planes in self._planes():
            to_top_km = np.hypot(rjb_km, planes.top_km)
            if planes.mechanism == STRIKE_SLIP:
                yield self._rows(planes, rates, to_top_km, rjb_km, on_footwall_km)
                continue
            yield self._rows(planes, rates / 2, to_top_km, rjb_km, on_footwall_km)
            yield self._rows(
                planes, rates / 2, _hanging_wall_rrup_km(planes, rjb_km), rjb_km, rjb_km + planes.across_km
            )

    def _of_one_strike(self, east_km: Floats, north_km: Floats, rates: Floats) -> Iterator[Rows]:
        """The site lies `east_km` and `north_km` from each node, which is the middle of a rupture's top edge."""
        strike = math.radians(self.strike_deg)
        along_km = (east_km * math.sin(strike) + north_km * math.cos(strike))[:, None]
        right_km = (east_km * math.cos(strike) - north_km * math.sin(strike))[:, None]
        # A site in line with the strike is on the hanging wall of only one of the two directions of dip.
        left_km = np.where(right_km == 0, JUST_ON_THE_FOOTWALL_KM, -right_km)
        past_end_km = np.maximum(np.abs(along_km) - crustal_length_km(self.magnitudes) / 2, 0)
        for planes in self._planes():
            cos_dip, sin_dip = math.cos(math.radians(planes.dip_deg)), math.sin(math.radians(planes.dip_deg))
            sides = [right_km] if planes.mechanism == STRIKE_SLIP else [right_km, left_km]
            for rx_km in sides:
                down_dip_km = np.clip(rx_km * cos_dip - planes.top_km * sin_dip, 0, planes.width_km)
                depth_km = planes.top_km + down_dip_km * sin_dip
                rrup_km = np.sqrt(past_end_km**2 + (rx_km - down_dip_km * cos_dip) ** 2 + depth_km**2)
                rjb_km = np.sqrt(past_end_km**2 + (rx_km - np.clip(rx_km, 0, planes.across_km)) ** 2)
                yield self._rows(planes, rates / len(sides), rrup_km, rjb_km, rx_km)


def _hanging_wall_rrup_km(planes: _Planes, rjb_km: Floats) -> Floats:
    """The USGS's rule: the distance to the bottom edge from afar, and linear in Rjb nearer."""
    dip = math.radians(planes.dip_deg)
    bottom_km = planes.top_km + planes.width_km * math.sin(dip)
    limit_km = bottom_km * math.tan(dip)
    above_km = np.minimum(np.hypot(planes.across_km, planes.top_km), bottom_km * math.cos(dip))
    nearer_km = above_km + (bottom_km / math.cos(dip) - above_km) * rjb_km / limit_km
    return np.where(rjb_km > limit_km, np.hypot(rjb_km, bottom_km), nearer_km)

"""One rectangular rupture: its usual shape where that is not given, and where a site lies beside it.

Rx is the site's horizontal distance from the line of the top edge, and is positive on the hanging wall. Ry0 is its
distance past the rupture's nearer end, along the strike.
"""

from dataclasses import dataclass

import numpy as np

from riskdash.support.arrays import Floats, Integers

# By mechanism: strike-slip, reverse and normal.
USUAL_DIP_DEG = np.array([90.0, 45.0, 45.0])
# The models put Rx = 0 on the hanging wall, so a site that is said to be on the footwall is at least this far onto it.
JUST_ON_THE_FOOTWALL_KM = -0.001
_SEISMOGENIC_DEPTH_KM = 15
_MIN_SINE = 1e-9


def _sine(dip_deg: Floats) -> Floats:
    """It is divided by, and a dip may be as near to 0 as the study likes."""
    return np.maximum(np.sin(np.radians(dip_deg)), _MIN_SINE)


def usual_width_km(magnitude: Floats, dip_deg: Floats, top_km: Floats) -> Floats:
    """Down the dip: that of a square rupture, cut off at the seismogenic depth (Campbell and Bozorgnia 2014)."""
    square_km = np.sqrt(10 ** ((magnitude - 4.07) / 0.98))
    room_km = np.maximum(_SEISMOGENIC_DEPTH_KM - top_km, 0) / _sine(dip_deg)
    return np.minimum(square_km, room_km)


@dataclass(frozen=True)
class RupturePlane:
    """The cross-section of each of some ruptures."""

    dip_deg: Floats
    top_km: Floats
    width_km: Floats

    @classmethod
    def completed(
        cls, mechanism: Integers, magnitude: Floats, top_km: Floats, dip_deg: Floats, width_km: Floats
    ) -> "RupturePlane":
        """With the usual dip and width in the place of each NaN."""
        dip_deg = given_or(dip_deg, USUAL_DIP_DEG[mechanism])
        return cls(dip_deg, top_km, given_or(width_km, usual_width_km(magnitude, dip_deg, top_km)))

    @property
    def height_km(self) -> Floats:
        return self.width_km * np.sin(np.radians(self.dip_deg))

    @property
    def breadth_km(self) -> Floats:
        """Of its surface projection."""
        return self.width_km * np.cos(np.radians(self.dip_deg))

    def usual_hypocentre_km(self, magnitude: Floats) -> Floats:
        """The hypocentre's depth, by Campbell and Bozorgnia 2014 eq. 35 to 37."""
        by_magnitude = np.minimum(-4.317 + 0.984 * magnitude, 2.325)
        by_dip = np.minimum(0.0445 * (self.dip_deg - 40), 0)
        return self.top_km + np.minimum(np.exp(by_magnitude + by_dip), 0.9 * self.height_km)

    def rjb_abreast_km(self, rx_km: Floats) -> Floats:
        """The Rjb of a site at this Rx whose Ry0 is 0. Any other has the hypotenuse of this and its Ry0."""
        return np.abs(rx_km - np.clip(rx_km, 0, self.breadth_km))

    def rrup_abreast_km(self, rx_km: Floats) -> Floats:
        """The same for Rrup."""
        dip = np.radians(self.dip_deg)
        down_dip_km = np.clip(rx_km * np.cos(dip) - self.top_km * np.sin(dip), 0, self.width_km)
        return np.hypot(rx_km - down_dip_km * np.cos(dip), self.top_km + down_dip_km * np.sin(dip))

    def farthest_rx_km(self, rrup_km: Floats) -> Floats:
        """The Rx of the site on the hanging wall that has this Rrup and an Ry0 of 0."""
        dip = np.radians(self.dip_deg)
        # The nearest point of the rupture is this far down its dip.
        down_dip_km = np.clip((rrup_km * np.cos(dip) - self.top_km) / _sine(self.dip_deg), 0, self.width_km)
        depth_km = self.top_km + down_dip_km * np.sin(dip)
        return down_dip_km * np.cos(dip) + other_side(rrup_km, depth_km)


def given_or(given: Floats, default: Floats | float) -> Floats:
    """The given values, with the default in the place of each NaN."""
    return np.where(np.isnan(given), default, given)


def other_side(hypotenuse: Floats, side: Floats) -> Floats:
    """Of a right triangle, or 0 if the side that is known is too long."""
    return np.sqrt(np.maximum(hypotenuse**2 - side**2, 0))

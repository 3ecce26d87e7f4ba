"""A pushover curve of any number of points, as straight branches, and those as the storeys of a frame."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import trapezoid

from riskdash.buildings.capacity import Backbones, Capacity, Floors, rounded
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError

METHOD = (
    "The elastic branch is the secant at 60% of the yield strength, and the yield strength keeps the area up to the "
    "peak, as in ASCE 41. A falling branch keeps the area after the peak."
)
_SECANT_SHARE = 0.6
_ITERATIONS = 50
# Forces, and slopes, within this share of each other count as the same.
_SAME = 0.01
# A storey that holds its strength is given this post-cap drift, and one that loses it at once is given the other.
_LONGEST_POST_CAP_DRIFT = 1000.0
_SHORTEST_POST_CAP_DRIFT = 1e-4


@dataclass(frozen=True)
class Falling:
    """A line from the peak to this point. With `levels_off`, the curve goes on at that force."""

    end_m: float
    end_n: float
    levels_off: bool


@dataclass(frozen=True)
class Idealised:
    """A curve's own points, from rest, and the straight branches that stand for them."""

    displacements_m: Floats
    forces_n: Floats
    yield_m: float
    yield_n: float
    cap_m: float
    cap_n: float
    falling: Falling | None

    @property
    def corners(self) -> list[tuple[float, float]]:
        corners = [(0.0, 0.0), (self.yield_m, self.yield_n), (self.cap_m, self.cap_n)]
        if self.falling:
            corners.append((self.falling.end_m, self.falling.end_n))
            if self.falling.levels_off:
                corners.append((float(self.displacements_m[-1]), self.falling.end_n))
        return corners


def idealised(displacements_m: Floats, forces_n: Floats) -> Idealised:
    """Fit the branches by `METHOD`.

    Parameters
    ----------
    displacements_m, forces_n : array
        From (0, 0). The displacements never fall, and some force is above zero.
    """
    peak = int(forces_n.argmax())
    cap_n = float(forces_n[peak])
    has_fallen = forces_n[peak:] < (1 - _SAME) * cap_n
    falls = bool(has_fallen.any())
    end_of_plateau = peak + int(has_fallen.argmax()) - 1 if falls else len(forces_n) - 1
    # A plateau is the second branch if the curve is straight up to it, and a part of that branch if a fall follows.
    is_straight = _yield_point(displacements_m[: peak + 1], forces_n[: peak + 1], cap_n) is None
    if falls or is_straight:
        peak = end_of_plateau
    cap_m = float(displacements_m[peak])
    yield_point = _yield_point(displacements_m[: peak + 1], forces_n[: peak + 1], cap_n)
    if yield_point is None:
        if not falls:
            raise InputError("", "the curve never softens, so it has no yield point; push the building further")
        yield_point = cap_m * (1 - _SAME), cap_n  # brittle: it fails as it yields
    falling = _falling_branch(displacements_m[peak:], forces_n[peak:], cap_n) if falls else None
    return Idealised(displacements_m, forces_n, *yield_point, cap_m, cap_n, falling)


def _yield_point(displacements_m: Floats, forces_n: Floats, cap_n: float) -> tuple[float, float] | None:
    """Of the two lines to the last displacement and `cap_n` that have the curve's area. None if it does not soften."""
    cap_m = displacements_m[-1]
    area_over_chord = trapezoid(forces_n, displacements_m) - cap_n * cap_m / 2
    if area_over_chord <= _SAME * cap_n * cap_m / 2:
        return None
    # A curve with a small first slope has a later, smaller secant too, so the search starts low.
    yield_n = float(forces_n[forces_n > 0][0])
    for _ in range(_ITERATIONS):
        secant_n = _SECANT_SHARE * yield_n
        after = int(np.argmax(forces_n >= secant_n))
        around = slice(after - 1, after + 1)
        flexibility_m_n = np.interp(secant_n, forces_n[around], displacements_m[around]) / secant_n
        spare_m = cap_m - cap_n * flexibility_m_n
        yield_n = min(2 * area_over_chord / spare_m, cap_n) if spare_m > 0 else cap_n
    if flexibility_m_n <= 0:
        raise InputError("", "the curve rises with no displacement, so it has no stiffness")
    return (float(yield_n * flexibility_m_n), float(yield_n)) if spare_m > 0 else None


def _falling_branch(displacements_m: Floats, forces_n: Floats, cap_n: float) -> Falling:
    lowest = int(forces_n.argmin())
    end_n = max(float(forces_n[lowest]), 0.0)
    area_above = trapezoid(np.maximum(forces_n[: lowest + 1] - end_n, 0), displacements_m[: lowest + 1])
    length_m = 2 * area_above / (cap_n - end_n)
    levels_off = length_m < (1 - _SAME) * (displacements_m[-1] - displacements_m[0])
    return Falling(float(displacements_m[0] + length_m), end_n, bool(levels_off))


def keys_of_whole_curve(curve: Idealised, floors: Floors, assumed: dict[str, Floats]) -> dict[str, tuple[float, ...]]:
    """The structure's keys for a curve of base shear against roof displacement.

    `assumed` has each storey's post_cap_drift and residual_ratio, for what the curve does not show.
    """
    base_n_per_g = floors.shears_n_per_g[0]
    capacity = Capacity(
        yield_sd_m=curve.yield_m / floors.participation,
        yield_sa_g=curve.yield_n / base_n_per_g,
        ultimate_sd_m=curve.cap_m / floors.participation,
        ultimate_sa_g=curve.cap_n / base_n_per_g,
    )
    backbones = Backbones.of(capacity, floors)
    if curve.falling is None:
        return _keys(backbones, [None] * len(floors.masses_kg), floors, assumed)
    # Past the peak one storey gives way, and the others spring back. It moves as far as the roof does, and that more.
    share_lost = 1 - curve.falling.end_n / curve.cap_n
    spring_back_m = share_lost * backbones.cap_n * backbones.yield_m / backbones.yield_n
    ends_m = backbones.cap_m + (curve.falling.end_m - curve.cap_m) + (spring_back_m.sum() - spring_back_m)
    ends_n = (1 - share_lost) * backbones.cap_n
    fallings = [Falling(end_m, end_n, curve.falling.levels_off) for end_m, end_n in zip(ends_m, ends_n, strict=True)]
    return _keys(backbones, list(fallings), floors, assumed)


def keys_of_storey_curves(
    curves: list[Idealised], floors: Floors, assumed: dict[str, Floats]
) -> dict[str, tuple[float, ...]]:
    """As `keys_of_whole_curve`, from each storey's shear against its own deformation, from the ground up."""
    backbones = Backbones(
        yield_m=np.array([curve.yield_m for curve in curves]),
        yield_n=np.array([curve.yield_n for curve in curves]),
        cap_m=np.array([curve.cap_m for curve in curves]),
        cap_n=np.array([curve.cap_n for curve in curves]),
    )
    return _keys(backbones, [curve.falling for curve in curves], floors, assumed)


def _keys(
    backbones: Backbones, fallings: list[Falling | None], floors: Floors, assumed: dict[str, Floats]
) -> dict[str, tuple[float, ...]]:
    """A curve's fall includes P-delta's, so the spring itself falls by less."""
    spring_yield_n = backbones.spring_yield_n(floors)
    spring_cap_n = backbones.spring_cap_n(floors)
    post_cap_drift = assumed["post_cap_drift"].copy()
    residual_n = np.minimum(assumed["residual_ratio"] * spring_yield_n, spring_cap_n)
    for storey, falling in enumerate(fallings):
        if falling is None:
            continue
        spring_end_n = min(falling.end_n + floors.p_delta_n_m[storey] * falling.end_m, spring_cap_n[storey])
        share_lost = 1 - spring_end_n / spring_cap_n[storey]
        drift_lost_in = (falling.end_m - backbones.cap_m[storey]) / floors.heights_m[storey]
        post_cap_drift[storey] = drift_lost_in / share_lost if share_lost > 0 else _LONGEST_POST_CAP_DRIFT
        residual_n[storey] = spring_end_n if falling.levels_off else min(residual_n[storey], spring_end_n)
    return backbones.structure_keys(floors) | {
        "post_cap_drift": rounded(np.clip(post_cap_drift, _SHORTEST_POST_CAP_DRIFT, _LONGEST_POST_CAP_DRIFT)),
        "residual_ratio": rounded(residual_n / spring_yield_n),
    }

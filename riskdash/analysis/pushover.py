"""A frame's static pushover under the load of its first mode, with P-delta if the frame has it."""

from dataclasses import dataclass

import numpy as np

from riskdash.buildings.capacity import sum_from_the_top
from riskdash.solvers.cyclic_loading import STEPS_PER_LEG, one_cycle
from riskdash.structures.chain import Chain
from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.cache import stage


@dataclass(frozen=True)
class Pushover:
    """The curve as a capacity spectrum: the roof's displacement and the base shear, in the first mode's terms."""

    sd_m: Floats
    sa_g: Floats


@stage
def pushover_of(frame: Chain, last_drift: float) -> Pushover:
    """Push until the weakest storey reaches `last_drift`, or carries nothing. Past its peak the others unload."""
    first_loading = slice(0, STEPS_PER_LEG + 1)
    cycle = one_cycle(frame, last_drift * np.diff(frame.levels_m))
    deformations_m = cycle.drift_m[:, first_loading]
    shears_n = cycle.force_n[:, first_loading] - frame.geometric[:, None] * deformations_m
    shape = frame.modes.shapes[:, 0]  # times its participation factor
    shears_n_per_g = GRAVITY * sum_from_the_top(frame.mass * shape)
    storeys_sa_g = shears_n / shears_n_per_g[:, None]

    weakest = int(storeys_sa_g.max(axis=1).argmin())
    sa_g = storeys_sa_g[weakest]
    highest_so_far_g = np.maximum.accumulate(sa_g)
    unloading_m_per_g = shears_n_per_g / (frame.stiffness - frame.geometric)
    roof_m = deformations_m[weakest].copy()
    for storey in np.delete(np.arange(len(frame)), weakest):
        rising = slice(0, int(storeys_sa_g[storey].argmax()) + 1)
        roof_m += np.interp(highest_so_far_g, storeys_sa_g[storey, rising], deformations_m[storey, rising])
        roof_m -= (highest_so_far_g - sa_g) * unloading_m_per_g[storey]
    stands = np.minimum.accumulate(sa_g) >= 0
    return Pushover(roof_m[stands] / shape[-1], sa_g[stands])

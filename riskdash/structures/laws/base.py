"""What a force-deformation law gives the solvers.

A law's `step` is compiled on its own, and the time-stepping kernel calls it once for each element and step. It works
on LANES samples at once. Its three arguments are flat arrays of float32:

- `spring` has a row of lanes at each of the offsets MOVE, DRIFT, STIFFNESS and FORCE. The step adds the spring's force
  to the last, which holds the forces of damping and gravity already.
- `memory` has the law's own rows of lanes, which last from step to step.
- `constants` has the element's row of `Law.constants()`.

To stay vectorised, the loop over lanes must have no early exit and no call that is not inlined. Work that few
lanes need in any one step can follow that loop, lane by lane, as in peak_oriented.py.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numba import njit

from riskdash.inputs import Model, Registry
from riskdash.support.arrays import BARE_KERNEL, LANES, Floats

if TYPE_CHECKING:
    from riskdash.structures.inputs import Column, Structure
    from riskdash.structures.mesh import Mesh

MOVE = 0 * LANES  # the change of drift in this step, in m
DRIFT = 1 * LANES  # the drift after it, in m
STIFFNESS = 2 * LANES  # the sample's initial stiffness, in N/m
FORCE = 3 * LANES  # in N
SPRING_ROWS = 4

# Constants in a kernel are written f32(0.5), since a bare 0.5 would make the whole loop double precision.
f32: Any = np.float32


@njit(inline="always", **BARE_KERNEL)
def clipped(value: float, limit: float) -> float:
    """The value, held between -limit and limit. NaN stays NaN."""
    if value > limit:
        return limit
    if value < -limit:
        return -limit
    return value


@dataclass(frozen=True)
class Law(Model):
    """The springs of `count` neighbouring elements. A subclass adds its parameters as fields.

    Attributes
    ----------
    suits_soil : bool
        Whether it implements `of_soil`.
    suits_storeys : bool
        Whether it implements `of_storeys`.
    suits_galerkin : bool
        Whether it is the Armstrong-Frederick law with the `cr_per_m` that it gives, which is all that Galerkin solves.
    yields_sharply : bool
        Whether it can yield within one time step, which then has to be shorter.
    random_fields : mapping of str to str
        For each parameter besides the stiffness that can be random, the key of its random field.
    equation : str
        As HTML, for a caption.
    largest_strain : float
        The shear strain up to which it can stand for soil, with a sentence for `beyond_largest_strain`.
    """

    suits_soil: ClassVar[bool] = False
    suits_storeys: ClassVar[bool] = True
    suits_galerkin: ClassVar[bool] = False
    yields_sharply: ClassVar[bool] = False
    random_fields: ClassVar[Mapping[str, str]] = {}
    equation: ClassVar[str] = ""
    largest_strain: ClassVar[float] = 0.01  # where the usual curves of modulus and damping end
    beyond_largest_strain: ClassVar[str] = (
        "The soil is then near failure, and a column models neither flow nor pore pressure. "
        "Check the units of its stiffness and strength."
    )

    count: int

    @classmethod
    def check(cls, frame: "Structure") -> None:
        """Refuse a frame's inputs that do not go together under this law, with an InputError that names a key."""

    @classmethod
    def of_storeys(cls, frame: "Structure", heights_m: Floats) -> Self:
        """The springs of a frame's storeys, from the ground up."""
        raise NotImplementedError

    @classmethod
    def of_soil(cls, column: "Column", mesh: "Mesh") -> Self:
        """The springs of a soil column's elements, from the base up."""
        raise NotImplementedError

    @classmethod
    def check_soil(cls, column: "Column") -> None:
        """As `check`, for a column's inputs."""

    @classmethod
    def damps_itself(cls, column: "Column") -> bool:
        """Whether it gives this column its small-strain damping, so that no Rayleigh damping is added."""
        return False

    def at_step(self, step_s: float) -> Self:
        """The law for this time step. Only one that depends on the rate of loading needs to know it."""
        return self

    @property
    def cycling_hz(self) -> float:
        """The frequency at which to cycle it, to measure its curves."""
        return 1.0

    @property
    def strain_limit(self) -> float:
        """The shear strain up to which these springs can stand for soil."""
        return self.largest_strain

    @property
    def stiffest_ratio(self) -> float:
        """Its largest tangent over its initial stiffness. Armstrong and Frederick's unloads twice as stiffly."""
        return 2 if self.yields else 1

    @property
    def yields(self) -> bool:
        """Whether any of the springs can leave its elastic line."""
        return True

    @property
    def cr_per_m(self) -> Floats:
        """Armstrong and Frederick's Cr of each spring."""
        return np.zeros(self.count)

    def constants(self) -> Floats:
        """What `step` reads and all samples share, as elements x values."""
        return np.zeros((self.count, 0))

    def initial_memory(self, factors: Mapping[str, Floats]) -> Floats:
        """The rows that `step` keeps, at rest, as elements x rows x LANES.

        Parameters
        ----------
        factors : mapping of str to array
            For each of `random_fields`, each sample's factor on that parameter, as elements x LANES.
        """
        return np.zeros((self.count, 0, LANES))

    @staticmethod
    def step(spring: Floats, memory: Floats, constants: Floats) -> None:
        """Add the spring's force after this step's move, as this module's description says. numba compiles it."""
        raise NotImplementedError

    def plastic_drift(self, drift_m: Floats, memory: Floats) -> Floats:
        """The drift that would be left if the springs were unloaded elastically, as elements x LANES."""
        raise NotImplementedError

    @property
    def opensees_caveats(self) -> tuple[str, ...]:
        """Sentences on where OpenSees's springs will differ from these."""
        return ()

    def opensees_material(self, element: int, stiffness_n_m: float) -> tuple[str | float, ...]:
        """The arguments of OpenSees's `uniaxialMaterial` for one spring, without the tag."""
        raise NotImplementedError


LAWS: Registry[Law] = Registry("material law")

"""What every kind of structure offers, and the parts that frames and soil columns build alike."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from riskdash.chaos.fields import Field
from riskdash.inputs import Model, Registry
from riskdash.structures.chain import Chain
from riskdash.structures.laws.base import Law
from riskdash.structures.modes import DEFAULT_DAMPING_RATIO, Modes, Rayleigh, fitted_damping, modes_of
from riskdash.support.arrays import Floats, Integers
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.structures.inputs import Column, Layer, Structure

# A field with a smaller coefficient of variation is taken as deterministic.
_MIN_COV = 1e-6


@dataclass(frozen=True)
class StructureModel(Model):
    """One kind of structure, with the study's inputs for it."""

    description: ClassVar[str]  # For the report, such as "a shear frame".
    # Whether it implements `fixed_base_frame`, which the code check and the OpenSees script need.
    has_storeys: ClassVar[bool] = False
    has_soil: ClassVar[bool] = False  # Whether its chain has a ground surface, and so the demand "pga".
    layers_path: ClassVar[str] = "structure.layers"  # The key of the study that holds its soil layers.
    starter_damage: ClassVar[dict[str, str]]  # A damage state that suits it.
    caveats: ClassVar[tuple[Remark, ...]] = ()  # Warnings that go with every result.

    declared: "Structure"

    @classmethod
    def of(cls, declared: "Structure") -> "StructureModel":
        """The model for these inputs."""
        return cls(declared)

    @classmethod
    def check(cls, declared: "Structure") -> None:
        """Refuse inputs that do not go together, with an InputError that names a key of the structure."""

    def chain(self, rock_vs_m_s: float) -> Chain:
        """Its masses, springs and demands. `rock_vs_m_s` is the site's Vs30, for a base that lets waves leave."""
        raise NotImplementedError

    def soil_layers(self) -> list["Layer"]:
        """Those in its chain, from the surface down."""
        return []

    def soil_chain(self, rock_vs_m_s: float) -> Chain:
        """Its soil column alone, if it `has_soil`."""
        raise NotImplementedError

    def fixed_base_frame(self) -> Chain:
        """Its storeys alone, on a fixed base."""
        raise InputError("structure.kind", f"{self.description} has no storeys")


STRUCTURES: Registry[StructureModel] = Registry("structure")


def declared_damping(declared: "Column", mass: Floats, stiffness: Floats, inertia: Floats | float = 0.0) -> Rayleigh:
    """The Rayleigh coefficients that the study gives, or those that give its damping ratio."""
    if declared.rayleigh is not None:
        return Rayleigh(*declared.rayleigh)
    ratio = DEFAULT_DAMPING_RATIO if declared.damping_ratio is None else declared.damping_ratio
    return fitted_damping(ratio, modes_of(mass, stiffness, inertia))


def declared_fields(declared: "Column", law: Law, elements: Integers, positions: Floats) -> tuple[Field, ...]:
    """The random fields of the stiffness and of the law's own parameters. `positions` are in storeys or in m."""
    fields = []
    for target, key in {"stiffness": "stiffness_field", **law.random_fields}.items():
        random_field = getattr(declared, key)
        if random_field.cov > _MIN_COV:
            fields.append(Field.build(random_field, target, elements, positions))
    return tuple(fields)


def time_step_s(modes: Modes, law: Law) -> float:
    """The longest step that is accurate. A sharp yield falls within a step, and needs shorter ones."""
    return modes.accurate_step_s / 2 if law.yields_sharply else modes.accurate_step_s

"""The structure and its solver, as the study file declares them."""

from riskdash.chaos.inputs import RandomField
from riskdash.declare import Nested, Section, declare
from riskdash.errors import InputError
from riskdash.rules import Choice, Number, Numbers

MOST_STOREYS = 300
_YIELDING = {"material": ("armstrong_frederick",)}


def _per_storey(item: Number) -> Numbers:
    return Numbers(item, most=MOST_STOREYS)


class Structure(Section):
    kind: str = declare(Choice(("frame",)), "frame", "Kind", "A shear frame.")
    masses_kg: tuple[float, ...] = declare(
        _per_storey(Number(0, 1e10, "kg", above=True)),
        (2e5, 2e5, 1e5),
        "Floor masses",
        "From the ground up; their number is the number of storeys.",
    )
    stiffness_n_m: tuple[float, ...] = declare(
        _per_storey(Number(0, 1e14, "N/m", above=True)),
        (1.6e8,),
        "Storey stiffness",
        "Initial stiffness (Ha) of each storey, or one value for all.",
    )
    heights_m: tuple[float, ...] = declare(
        _per_storey(Number(0, 1000, "m", above=True)), (3.0,), "Storey heights", "Of each storey, or one value for all."
    )
    stiffness_factor: float = declare(
        Number(0.01, 100, usual=(0.25, 4)), 1.0, "Stiffness factor", "Multiplies every stiffness."
    )
    material: str = declare(
        Choice(("elastic", "armstrong_frederick")), "elastic", "Material", "The force-deformation law."
    )
    cr: float = declare(
        Number(0, 1e5, "1/m", usual=(0, 100)),
        17.6,
        "Cr",
        "Armstrong-Frederick softening; strength is stiffness over Cr.",
        when=_YIELDING,
    )
    damping_ratio: float | None = declare(
        Number(0, 1, usual=(0, 0.2)),
        None,
        "Damping ratio",
        "Rayleigh damping fitted at the first and third modes. Unset, with no rayleigh: 0.05.",
        rival="rayleigh",
    )
    rayleigh: tuple[float, ...] | None = declare(
        Numbers(Number(0, 100), 2, 2),
        None,
        "Rayleigh coefficients",
        "On mass (1/s) and on initial stiffness (s).",
        rival="damping_ratio",
    )
    stiffness_field: RandomField = declare(Nested(RandomField), {}, "Stiffness", "Scatter of the stiffness.")
    cr_field: RandomField = declare(Nested(RandomField), {}, "Cr", "Scatter of Cr.", when=_YIELDING)
    collapse_drift: float = declare(
        Number(0, 1e3, above=True), 0.1, "Collapse drift", "A sample past this drift ratio exceeds every level."
    )

    def _check(self) -> None:
        storeys = len(self.masses_kg)
        for key in ("stiffness_n_m", "heights_m"):
            if len(getattr(self, key)) not in (1, storeys):
                raise InputError(key, f"has {len(getattr(self, key))} values, but masses_kg has {storeys}")


class Solver(Section):
    method: str = declare(
        Choice(("galerkin", "monte_carlo")),
        "galerkin",
        "Method",
        "galerkin solves for chaos coefficients; monte_carlo integrates every record directly.",
    )
    samples: int = declare(
        Number(64, 2_000_000, whole=True),
        4000,
        "Samples",
        "Records integrated by monte_carlo. Galerkin draws its surrogate's samples in proportion.",
    )
    scenarios: str = declare(
        Choice(("anchors", "each", "ensemble")),
        "anchors",
        "Scenarios solved",
        "A few anchors and interpolation; each scenario (Wang 2020 eq. 5); or one pooled population (eq. 6).",
        when={"method": ("galerkin",)},
    )
    anchors: int = declare(
        Number(1, 50, whole=True),
        4,
        "Anchors",
        "The most scenarios that are solved, spread over the range of duration.",
        when={"method": ("galerkin",), "scenarios": ("anchors",)},
    )

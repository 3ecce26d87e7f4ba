"""The structure, as the study file declares it."""

from collections.abc import Iterable

from riskdash.chaos.inputs import RandomField
from riskdash.inputs import REQUIRED, Choice, Flag, Nested, Number, Numbers, Rows, Section, Text, declare
from riskdash.inputs.origins import Traced
from riskdash.inputs.spreads import Factor, Step
from riskdash.structures.laws import LAWS
from riskdash.structures.mesh import MAX_ELEMENTS
from riskdash.structures.model import STRUCTURES, StructureModel
from riskdash.structures.soil import SOIL_LAWS
from riskdash.support.errors import InputError, unequal_lengths
from riskdash.support.remarks import Key, Listing, Remark

# An input with one of these matters only under a kind of structure, or a law, that lists it.
_BY_KIND = {"kind": STRUCTURES}
_BY_LAW = {"material": LAWS}
_COMPLIANT: dict[str, Iterable[str]] = {"kind": STRUCTURES, "base": ("compliant",)}
_UNIT_WEIGHT = Number(1, 50, "kN/m³", usual=(14, 24))
_CURVE_KEYS = ("curve_strains", "curve_modulus_ratios", "curve_damping_ratios")
_MAX_CURVE_POINTS = 200
_MAX_SMALL_STRAIN_DAMPING = 0.15


def _curve(item: Number) -> Numbers:
    return Numbers(item, 2, _MAX_CURVE_POINTS)


def _per_storey(item: Number) -> Numbers:
    return Numbers(item, most=MAX_ELEMENTS)


class Layer(Traced):
    thickness_m: float = declare(
        Number(0, 2000, "m", above=True, usual=(2, 40)),
        REQUIRED,
        "Thickness",
        "Layers go from the surface down.",
        spread=Factor(1.1),
    )
    unit_weight_kn_m3: float = declare(_UNIT_WEIGHT, 18.0, "Unit weight", "Total unit weight.")
    vs_m_s: float | None = declare(
        Number(0, 5000, "m/s", above=True, usual=(80, 600)),
        None,
        "Vs",
        "Shear-wave velocity at small strain.",
        rival="shear_modulus_mpa",
        spread=Factor(1.2),
    )
    shear_modulus_mpa: float | None = declare(
        Number(0, 1e5, "MPa", above=True, usual=(5, 200)),
        None,
        "Shear modulus",
        "At small strain (Ha), in place of Vs.",
        rival="vs_m_s",
        spread=Factor(1.44),
    )
    strength_kpa: float | None = declare(
        Number(0, 1e6, "kPa", above=True, usual=(30, 400)),
        None,
        "Strength",
        "Shear strength, which is the modulus over Cr.",
        rival="cr",
        spread=Factor(1.3),
    )
    cr: float | None = declare(
        Number(0, 1e5, usual=(10, 1000)),
        None,
        "Cr",
        "In place of the strength. With neither, the column's.",
        rival="strength_kpa",
        spread=Factor(1.3),
    )
    description: str | None = declare(Text(), None, "Description", "The soil, as a borehole log gives it.")
    plasticity_index: float | None = declare(
        Number(0, 200, usual=(0, 60)),
        None,
        "Plasticity index",
        "For Darendeli's curves. It is 0 for sand and gravel.",
        spread=Factor(1.5),
    )
    ocr: float | None = declare(
        Number(1, 50, usual=(1, 8)),
        None,
        "OCR",
        "Overconsolidation ratio, for Darendeli's curves. Unset: 1.",
        spread=Factor(1.5),
    )
    curve_strains: tuple[float, ...] | None = declare(
        _curve(Number(1e-9, 1, is_ratio=True)),
        None,
        "Curve strains",
        "Rising shear strains of the layer's own curves, which take the place of Darendeli's.",
    )
    curve_modulus_ratios: tuple[float, ...] | None = declare(
        _curve(Number(0, 1, above=True)), None, "Curve G/Gmax", "The secant modulus ratio at each of those strains."
    )
    curve_damping_ratios: tuple[float, ...] | None = declare(
        _curve(Number(0, 0.6, is_ratio=True)), None, "Curve damping", "The damping ratio at each of those strains."
    )

    def check_consistency(self) -> None:
        if self.vs_m_s is None and self.shear_modulus_mpa is None:
            raise InputError(
                "vs_m_s", Remark("no_stiffness", "is missing: a layer needs {key[vs_m_s]} or {key[shear_modulus_mpa]}")
            )
        if any(getattr(self, key) is not None for key in _CURVE_KEYS):
            self._check_curves()

    def _check_curves(self) -> None:
        curves = {key: getattr(self, key) for key in _CURVE_KEYS}
        for key, values in curves.items():
            if values is None:
                raise InputError(
                    key,
                    Remark(
                        "part_of_curves", "is missing: {keys} go together", keys=Listing(tuple(map(Key, _CURVE_KEYS)))
                    ),
                )
        strains, modulus_ratios, damping_ratios = curves.values()
        for key, values in curves.items():
            if len(values) != len(strains):
                raise InputError(key, unequal_lengths(len(values), "curve_strains", len(strains)))
        for place in range(1, len(strains)):
            if strains[place] <= strains[place - 1]:
                raise InputError("curve_strains", f"must rise, and value {place + 1} does not")
            if modulus_ratios[place] > modulus_ratios[place - 1]:
                raise InputError("curve_modulus_ratios", f"rises with strain at value {place + 1}; it can only fall")
        if damping_ratios[0] > _MAX_SMALL_STRAIN_DAMPING:
            problem = f"starts above {_MAX_SMALL_STRAIN_DAMPING:.0%}, which no soil has at small strain"
            raise InputError("curve_damping_ratios", problem)


class Column(Section):
    """A soil column. A structure has the same keys, and a frame's as well."""

    kind = "soil"
    stiffness_factor: float = declare(
        Number(0.01, 100, usual=(0.25, 4)),
        1.0,
        "Stiffness factor",
        "Multiplies every stiffness or modulus.",
        spread=Factor(1.3),
        prominence=2,
    )
    material: str = declare(Choice(SOIL_LAWS), "elastic", "Material", "The stress-strain law.", prominence=6)
    cr: float = declare(
        Number(0, 1e5, usual=(0, 100)),
        17.6,
        "Cr",
        "Armstrong-Frederick softening, per unit of strain, or per length of drift (metres in a file). "
        "Strength is stiffness over Cr.",
        when=_BY_LAW,
        spread=Factor(1.3),
    )
    damping_ratio: float | None = declare(
        Number(0, 1, usual=(0, 0.2), is_ratio=True),
        None,
        "Damping ratio",
        "Rayleigh damping fitted at the first and third modes. Unset, with no Rayleigh coefficients: 5%, or for soil "
        "that has curves, their own small-strain damping.",
        rival="rayleigh",
        spread=Factor(1.5),
        prominence=4,
    )
    rayleigh: tuple[float, ...] | None = declare(
        Numbers(Number(0, 100), 2, 2),
        None,
        "Rayleigh coefficients",
        "On mass (1/s) and on initial stiffness (s).",
        rival="damping_ratio",
        spread=Factor(1.5),
    )
    stiffness_field: RandomField = declare(
        Nested(RandomField), {}, "Stiffness", "The random field of the stiffness.", prominence=5
    )
    cr_field: RandomField = declare(Nested(RandomField), {}, "Cr", "The random field of Cr.", when=_BY_LAW)
    water_table_m: float | None = declare(
        Number(0, 2000, "m", usual=(0, 20)),
        None,
        "Water table",
        "Its depth. Unset: the soil is dry.",
        when=_BY_LAW,
        spread=Step(2, " m"),
        prominence=7,
    )
    k0: float = declare(
        Number(0.1, 5, usual=(0.4, 1.5)),
        0.5,
        "K0",
        "Horizontal over vertical effective stress at rest.",
        when=_BY_LAW,
        spread=Factor(1.3),
    )
    masing: bool = declare(
        Flag(),
        False,
        "Masing's rule",
        "Loops by Masing's rule, which have more damping at large strain than the curves do.",
        when=_BY_LAW,
    )
    curve_field: RandomField = declare(
        Nested(RandomField),
        {},
        "Curves",
        "The random field of a factor on the strains of the curves, and so on the stress at a given G/Gmax.",
        when=_BY_LAW,
    )
    layers: list[Layer] = declare(Rows(Layer, MAX_ELEMENTS), (), "Layers", "From the surface down.", when=_BY_KIND)
    base: str = declare(
        Choice({"rigid": "Rigid", "compliant": "Compliant"}),
        "rigid",
        "Base",
        "A rigid base moves with the record. A compliant one takes it as outcrop motion, and lets waves leave.",
        when=_BY_KIND,
    )
    base_vs_m_s: float | None = declare(
        Number(0, 5000, "m/s", above=True, usual=(400, 2000)),
        None,
        "Rock Vs",
        "Of the half-space. Unset: the site's Vs30.",
        when=_COMPLIANT,
        spread=Factor(1.2),
    )
    base_unit_weight_kn_m3: float = declare(
        _UNIT_WEIGHT, 22.0, "Rock unit weight", "Of the half-space.", when=_COMPLIANT
    )
    max_frequency_hz: float = declare(
        Number(0.5, 100, "Hz"),
        20.0,
        "Mesh frequency",
        "The mesh has eight elements to a wavelength at this frequency.",
        when=_BY_KIND,
    )
    element_size_m: float | None = declare(
        Number(0.01, 100, "m"),
        None,
        "Element size",
        "The largest element. Unset: from the mesh frequency.",
        when=_BY_KIND,
    )

    def check_consistency(self) -> None:
        LAWS[self.material].check_soil(self)


class Structure(Column):
    kind: str = declare(Choice(STRUCTURES), "frame", "Kind", "A shear frame, or a soil column on rock.", prominence=1)
    material: str = declare(
        Choice(LAWS),
        "elastic",
        "Material",
        "The force-deformation law. Not all suit soil, or Galerkin.",
    )
    masses_kg: tuple[float, ...] = declare(
        _per_storey(Number(0, 1e10, "kg", above=True)),
        (2e5, 2e5, 1e5),
        "Floor masses",
        "From the ground up; their number is the number of storeys. In US units the page gives each floor's weight.",
        when=_BY_KIND,
        spread=Factor(1.1),
        column="Floor mass",
    )
    stiffness_n_m: tuple[float, ...] = declare(
        _per_storey(Number(0, 1e14, "N/m", above=True)),
        (1.6e8,),
        "Storey stiffness",
        "Initial stiffness (Ha) of each storey, or one value for all.",
        when=_BY_KIND,
        column="Stiffness",
    )
    heights_m: tuple[float, ...] = declare(
        _per_storey(Number(0, 1000, "m", above=True)),
        (3.0,),
        "Storey heights",
        "Of each storey, or one value for all.",
        when=_BY_KIND,
        column="Height",
    )
    yield_drift: tuple[float, ...] = declare(
        _per_storey(Number(1e-5, 1, is_ratio=True)),
        (0.005,),
        "Yield drift",
        "Drift ratio at yield of each storey, or one value for all.",
        when=_BY_LAW,
        spread=Factor(1.25),
        column="Yield drift",
    )
    strength_factor: float = declare(
        Number(0.01, 100, usual=(0.5, 3)),
        1.0,
        "Strength factor",
        "Multiplies every storey's strength at the same stiffness, and so its drifts at yield and at the cap.",
        when=_BY_LAW,
        spread=Factor(1.25),
        prominence=3,
    )
    cap_drift: tuple[float, ...] = declare(
        _per_storey(Number(1e-5, 10, is_ratio=True)),
        (0.025,),
        "Cap drift",
        "Drift ratio at the peak strength of each storey, or one value for all.",
        when=_BY_LAW,
        spread=Factor(1.3),
        column="Cap drift",
    )
    cap_ratio: tuple[float, ...] = declare(
        _per_storey(Number(1, 100)),
        (1.3,),
        "Peak over yield strength",
        "Of each storey, or one value for all.",
        when=_BY_LAW,
        column="Peak over yield",
    )
    post_cap_drift: tuple[float, ...] = declare(
        _per_storey(Number(1e-5, 1e9, is_ratio=True)),
        (0.08,),
        "Post-cap drift",
        "Further drift ratio in which the strength would fall from its peak to zero. By storey, or one value for all.",
        when=_BY_LAW,
        spread=Factor(2),
        column="Post-cap drift",
    )
    residual_ratio: tuple[float, ...] = declare(
        _per_storey(Number(0, 100)),
        (0.2,),
        "Residual over yield strength",
        "The strength falls no lower than this. By storey, or one value for all.",
        when=_BY_LAW,
        column="Residual over yield",
    )
    energy_drift: tuple[float, ...] | None = declare(
        _per_storey(Number(1e-5, 1e9)),
        None,
        "Energy capacity",
        "The energy that a storey can dissipate, over its yield force times its height. By storey, or one value for "
        "all. Unset: cycles cost no strength.",
        when=_BY_LAW,
        spread=Factor(2),
        column="Energy",
    )
    pinch_force: tuple[float, ...] | None = declare(
        _per_storey(Number(0, 1, above=True)),
        None,
        "Pinch force ratio",
        "Force at the pinch, over that with no pinching. By storey, or one value for all. Unset: no pinching.",
        when=_BY_LAW,
        column="Pinch force",
    )
    pinch_drift: tuple[float, ...] | None = declare(
        _per_storey(Number(0, 1)),
        None,
        "Pinch drift ratio",
        "Places the pinch: 0 is at the furthest peak's plastic drift, and 1 at no drift. By storey, or one value for "
        "all. Unset: no pinching.",
        when=_BY_LAW,
        column="Pinch drift",
    )
    strength_field: RandomField = declare(
        Nested(RandomField), {}, "Strength", "The random field of the storeys' strength.", when=_BY_LAW
    )
    hardening: float = declare(
        Number(0, 1, usual=(0, 0.2), is_ratio=True),
        0.05,
        "Hardening",
        "Stiffness after yield, over that before.",
        when=_BY_LAW,
        spread=Factor(2),
    )
    bouc_wen_exponent: int = declare(
        Number(1, 20, whole=True, usual=(1, 8)),
        2,
        "Bouc-Wen exponent",
        "Higher is a sharper yield.",
        when=_BY_LAW,
    )
    bouc_wen_beta: float = declare(
        Number(0, 1, above=True),
        0.5,
        "Bouc-Wen beta",
        "Beta over beta plus gamma; 0.5 unloads at the initial stiffness.",
        when=_BY_LAW,
    )
    p_delta: bool = declare(
        Flag(), False, "P-delta", "The weight above each storey softens it. Not for Galerkin.", when=_BY_KIND
    )
    collapse_drift: float = declare(
        Number(0, 1e3, above=True, is_ratio=True),
        0.1,
        "Collapse drift",
        "A sample past this drift ratio exceeds every level.",
        when=_BY_KIND,
    )
    sa_period_s: float = declare(
        Number(0.02, 10, "s", usual=(0.1, 3)),
        1.0,
        "Period of Sa",
        "Of the spectral acceleration at the surface, at 5% damping.",
        when=_BY_KIND,
    )
    soil: Column = declare(
        Nested(Column),
        {},
        "Soil",
        "With layers, a column under the frame. It shakes the frame, and the frame does not load it.",
        when={"on_soil": (True,)},
        prominence=8,
    )

    @property
    def on_soil(self) -> bool:
        """Whether it is a frame with a soil column under it."""
        model = structure_model(self)
        return model.has_storeys and model.has_soil

    def check_consistency(self) -> None:
        STRUCTURES[self.kind].check(self)
        if STRUCTURES[self.kind].has_storeys:
            LAWS[self.material].check(self)


def structure_model(declared: Structure) -> StructureModel:
    """The model of the kind that the study chooses."""
    return STRUCTURES[declared.kind].of(declared)

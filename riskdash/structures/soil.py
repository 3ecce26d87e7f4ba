"""One square metre of a soil column, which carries vertical shear waves (Wang 2025)."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from riskdash.structures.chain import Chain
from riskdash.structures.demands import Demand, Words, depth_name
from riskdash.structures.laws import LAWS, Elastic
from riskdash.structures.laws.base import Law
from riskdash.structures.mesh import Mesh, density_kg_m3, mesh_of
from riskdash.structures.model import StructureModel, declared_damping, declared_fields, time_step_s
from riskdash.structures.modes import UNDAMPED, Rayleigh, modes_of
from riskdash.support.arrays import Integers
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.structures.inputs import Column, Layer, Structure

SOIL_LAWS = LAWS.where(lambda law: law.suits_soil)
_WORDS = Words("Depth", "Strain", "Shear stress (kPa)", "Elevation from the surface (m)", lead="pga")
_SA_DAMPING = 0.05


class SoilColumn(StructureModel):
    name = "soil"
    title = "Soil column"
    citation = "Wang et al. (2025)"
    inputs = (
        "layers",
        "base",
        "base_vs_m_s",
        "base_unit_weight_kn_m3",
        "max_frequency_hz",
        "element_size_m",
        "sa_period_s",
    )
    description = "a soil column"
    has_soil = True
    starter_damage = {"name": "Surface over 0.5 g", "when": "pga > 0.5 g"}

    @classmethod
    def check(cls, declared: "Structure") -> None:
        if not declared.layers:
            raise InputError("layers", "a soil column needs at least one layer")
        if declared.material not in SOIL_LAWS:
            raise InputError("material", f"soil is {' or '.join(SOIL_LAWS)}")
        LAWS[declared.material].check_soil(declared)

    def soil_layers(self) -> list["Layer"]:
        return self.declared.layers

    def soil_chain(self, rock_vs_m_s: float) -> Chain:
        return column_chain(self.declared, rock_vs_m_s, "structure")

    def chain(self, rock_vs_m_s: float) -> Chain:
        soil = self.soil_chain(rock_vs_m_s)
        # Sa is omega² times the drift of an oscillator that rides on the surface.
        period_s = self.declared.sa_period_s
        oscillator = _oscillator(period_s)
        label = f"Surface Sa({period_s:g} s)"
        sa = Demand("sa", label, "m/s²", "drift", np.array([len(soil)]), oscillator.stiffness, ("Surface",))
        strain, pga, *profiles = soil.demands
        return replace(soil.carrying(oscillator), demands=(strain, pga, sa, *profiles))


def column_chain(column: "Column", rock_vs_m_s: float, path: str) -> Chain:
    """The column alone. `path` is its key in the study, for errors."""
    mesh = mesh_of(column, path)
    element_mass = mesh.density_kg_m3 * mesh.height_m
    mass = (element_mass + np.append(element_mass[1:], 0)) / 2
    stiffness = mesh.modulus_pa / mesh.height_m
    # This puts the mass matrix halfway between lumped and consistent, where their errors in wave speed cancel.
    inertia = -element_mass / 12
    damps_itself = LAWS[column.material].damps_itself(column)
    damping = UNDAMPED if damps_itself else declared_damping(column, mass, stiffness, inertia)
    modes = modes_of(mass, stiffness, inertia, damping)
    law = LAWS[column.material].of_soil(column, mesh)
    laws: tuple[Law, ...] = (law,)
    dashpot = np.zeros(len(mesh))
    elements = np.arange(len(mesh))

    if column.base == "compliant":
        # One more node, tied to the outcrop motion by the rock's impedance (Lysmer and Kuhlemeyer 1969).
        impedance = density_kg_m3(column.base_unit_weight_kn_m3) * (column.base_vs_m_s or rock_vs_m_s)
        mass = np.insert(mass, 0, element_mass[0] / 2)
        stiffness = np.insert(stiffness, 0, 0)
        inertia = np.insert(inertia, 0, 0)
        dashpot = np.insert(dashpot, 0, impedance)
        laws = (Elastic(1), law)
        elements = elements + 1

    middles_m = mesh.depths_m[1:] + mesh.height_m / 2
    return Chain(
        mass=mass,
        stiffness=stiffness,
        alpha=np.full(len(mass), damping.alpha),
        beta=np.full(len(mass), damping.beta),
        dashpot=dashpot,
        inertia=inertia,
        reacts=np.ones(len(mass)),
        geometric=np.zeros(len(mass)),
        laws=laws,
        fields=declared_fields(column, law, elements, middles_m),
        demands=_demands(mesh, elements),
        modes=modes,
        step_s=time_step_s(modes, law),
        levels_m=-mesh.depths_m,
        words=_WORDS,
    )


def _demands(mesh: Mesh, elements: Integers) -> tuple[Demand, ...]:
    spans_m = tuple((top, bottom) for bottom, top in pairwise(mesh.depths_m.tolist()))
    strain = Demand(
        "strain",
        "Peak strain",
        "ratio",
        "drift",
        elements,
        1 / mesh.height_m,
        tuple(map(depth_name, spans_m)),
        depths_m=spans_m,
    )
    nodes_m = tuple((top,) for top, _ in spans_m)
    nodes = tuple(map(depth_name, nodes_m))
    ones = np.ones(len(mesh))
    at_nodes = partial(Demand, elements=elements, scale=ones, places=nodes, standard=False, depths_m=nodes_m)
    return (
        strain,
        Demand("pga", "Surface PGA", "m/s²", "acceleration", elements[-1:], ones[-1:], nodes[-1:]),
        at_nodes("acceleration", "Peak acceleration in the column", "m/s²", "acceleration"),
        at_nodes("displacement", "Peak displacement", "m", "displacement"),
    )


def _oscillator(period_s: float) -> Chain:
    """A unit mass with 5% damping."""
    omega = 2 * math.pi / period_s
    mass = np.ones(1)
    stiffness = mass * omega**2
    damping = Rayleigh(beta=2 * _SA_DAMPING / omega)
    modes = modes_of(mass, stiffness, damping=damping)
    return Chain(
        mass=mass,
        stiffness=stiffness,
        alpha=np.zeros(1),
        beta=np.full(1, damping.beta),
        dashpot=np.zeros(1),
        inertia=np.zeros(1),
        reacts=np.ones(1),
        geometric=np.zeros(1),
        laws=(Elastic(1),),
        fields=(),
        demands=(),
        modes=modes,
        step_s=modes.accurate_step_s,
        levels_m=np.zeros(0),
        words=_WORDS,
    )

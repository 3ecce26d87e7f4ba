"""A shear frame, on a fixed base or on a soil column."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from riskdash.structures.chain import Chain
from riskdash.structures.demands import Demand, Words
from riskdash.structures.laws import LAWS
from riskdash.structures.model import StructureModel, declared_damping, declared_fields, time_step_s
from riskdash.structures.modes import modes_of
from riskdash.structures.soil import column_chain
from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.errors import InputError, unequal_lengths
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.structures.inputs import Layer, Structure

_WORDS = Words("Storey", "Drift", "Storey shear (kN)", "Height (m)", lead="midr")


class Frame(StructureModel):
    name = "frame"
    title = "Shear frame"
    citation = "Wang et al. (2020)"
    inputs = ("masses_kg", "stiffness_n_m", "heights_m", "p_delta", "collapse_drift")
    description = "a shear frame"
    has_storeys = True
    layers_path = "structure.soil.layers"
    starter_damage = {"name": "Drift over 1%", "when": "midr > 0.01"}

    @classmethod
    def of(cls, declared: "Structure") -> "Frame":
        return FrameOnSoil(declared) if declared.soil.layers else Frame(declared)

    @classmethod
    def check(cls, declared: "Structure") -> None:
        if not LAWS[declared.material].suits_storeys:
            raise InputError("material", f"{LAWS[declared.material].title} is for soil, and not for a frame's storeys")
        storeys = len(declared.masses_kg)
        for key in ("stiffness_n_m", "heights_m", "yield_drift"):
            count = len(getattr(declared, key))
            if count not in (1, storeys):
                raise InputError(key, unequal_lengths(count, "masses_kg", storeys))

    def chain(self, rock_vs_m_s: float) -> Chain:
        return self.fixed_base_frame()

    def fixed_base_frame(self) -> Chain:
        frame = self.declared
        mass = np.array(frame.masses_kg)
        ones = np.ones(len(mass))
        storeys = np.arange(len(mass))
        stiffness = ones * frame.stiffness_n_m * frame.stiffness_factor
        heights_m = ones * frame.heights_m
        geometric = _geometric_stiffness(mass, stiffness, heights_m) if frame.p_delta else np.zeros(len(mass))
        damping = declared_damping(frame, mass, stiffness - geometric)
        modes = modes_of(mass, stiffness - geometric, damping=damping)
        law = LAWS[frame.material].of_storeys(frame, heights_m)
        return Chain(
            mass=mass,
            stiffness=stiffness,
            alpha=ones * damping.alpha,
            beta=ones * damping.beta,
            dashpot=np.zeros(len(mass)),
            inertia=np.zeros(len(mass)),
            reacts=np.ones(len(mass)),
            geometric=geometric,
            laws=(law,),
            fields=declared_fields(frame, law, storeys, storeys.astype(float)),
            demands=_demands(heights_m, frame.collapse_drift),
            modes=modes,
            step_s=time_step_s(modes, law),
            levels_m=np.concatenate([[0], np.cumsum(heights_m)]),
            words=_WORDS,
        )


class FrameOnSoil(Frame):
    """A frame whose study gives it soil layers."""

    description = "a shear frame on a soil column"
    has_soil = True
    caveats = (
        Remark(
            "one_way",
            "Coupling is one-way: the soil's surface motion drives the frame, and the frame does not load the soil.",
        ),
    )

    def soil_layers(self) -> list["Layer"]:
        return self.declared.soil.layers

    def soil_chain(self, rock_vs_m_s: float) -> Chain:
        return column_chain(self.declared.soil, rock_vs_m_s, "structure.soil")

    def chain(self, rock_vs_m_s: float) -> Chain:
        frame = self.fixed_base_frame()
        soil = self.soil_chain(rock_vs_m_s)
        # A relative acceleration would be measured from the rock, which is not what its name says.
        kept = [demand for demand in frame.demands if demand.quantity != "relative"]
        raised = [replace(demand, elements=demand.elements + len(soil)) for demand in kept]
        surface = replace(soil.demand("pga"), standard=False)
        return replace(
            soil.carrying(frame),
            demands=(*raised, surface),
            modes=frame.modes,
            levels_m=frame.levels_m,
            words=frame.words,
        )


def _geometric_stiffness(mass: Floats, stiffness: Floats, heights_m: Floats) -> Floats:
    mass_above = np.cumsum(mass[::-1])[::-1]
    geometric = mass_above * GRAVITY / heights_m
    unstable = np.flatnonzero(geometric >= stiffness)
    if unstable.size:
        raise InputError(
            "structure.p_delta", f"storey {unstable[0] + 1} cannot carry the weight above it, even unshaken"
        )
    return geometric


def _demands(heights_m: Floats, collapse_drift: float) -> tuple[Demand, ...]:
    elements = np.arange(len(heights_m))
    ones = np.ones(len(heights_m))
    storeys = tuple(f"Storey {element + 1}" for element in elements)
    floors = tuple(f"Floor {element + 1}" for element in elements)
    return (
        Demand("midr", "Peak drift", "ratio", "drift", elements, 1 / heights_m, storeys, collapse_drift),
        Demand("pfa", "Peak floor acceleration", "m/s²", "acceleration", elements, ones, floors),
        Demand(
            "pfa_relative", "Peak relative acceleration", "m/s²", "relative", elements, ones, floors, standard=False
        ),
        Demand("residual", "Residual drift", "ratio", "residual", elements, 1 / heights_m, storeys, standard=False),
    )

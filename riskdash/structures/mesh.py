"""A soil column's layers, cut into elements."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from riskdash.support.arrays import GRAVITY, Floats
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.structures.inputs import Column, Layer

MAX_ELEMENTS = 300
_ELEMENTS_PER_WAVELENGTH = 8
_MIN_ELEMENTS = 10  # in a column, so that its third mode is resolved however thin it is


@dataclass(frozen=True)
class Mesh:
    """The elements from the base up."""

    layers: tuple["Layer", ...]  # the one that each element lies in
    height_m: Floats
    density_kg_m3: Floats
    modulus_pa: Floats

    def __len__(self) -> int:
        return len(self.height_m)

    @property
    def depths_m(self) -> Floats:
        """Of the base, and of each element's top."""
        return np.append(np.cumsum(self.height_m[::-1])[::-1], 0)


def density_kg_m3(unit_weight_kn_m3: float) -> float:
    return unit_weight_kn_m3 * 1e3 / GRAVITY


def _modulus_pa(layer: "Layer") -> float:
    if layer.vs_m_s:
        return density_kg_m3(layer.unit_weight_kn_m3) * layer.vs_m_s**2
    return (layer.shear_modulus_mpa or 0) * 1e6


def wave_speed_m_s(layer: "Layer") -> float:
    """Its small-strain shear-wave velocity, whether the study gives that or its modulus."""
    return float(np.sqrt(_modulus_pa(layer) / density_kg_m3(layer.unit_weight_kn_m3)))


def mesh_of(column: "Column", path: str) -> Mesh:
    """Equal elements within each layer. `path` is the column's key in the study, for the error."""
    thickness_m = np.array([layer.thickness_m for layer in column.layers])
    density = np.array([density_kg_m3(layer.unit_weight_kn_m3) for layer in column.layers])
    modulus_pa = np.array([_modulus_pa(layer) for layer in column.layers]) * column.stiffness_factor
    if column.element_size_m:
        wanted = thickness_m / column.element_size_m
    else:
        travel_s = thickness_m / np.sqrt(modulus_pa / density)
        elements_per_s = max(_ELEMENTS_PER_WAVELENGTH * column.max_frequency_hz, _MIN_ELEMENTS / travel_s.sum())
        wanted = travel_s * elements_per_s
    counts = np.maximum(np.ceil(wanted - 1e-9), 1)
    if counts.sum() > MAX_ELEMENTS:
        raise InputError(
            f"{path}.layers",
            f"need {counts.sum():,.0f} elements; the limit is {MAX_ELEMENTS}. "
            f"Lower {path}.max_frequency_hz, or raise {path}.element_size_m",
        )
    layer_of = np.repeat(np.arange(len(counts)), counts.astype(int))[::-1]
    layers = tuple(column.layers[index] for index in layer_of)
    return Mesh(layers, (thickness_m / counts)[layer_of], density[layer_of], modulus_pa[layer_of])

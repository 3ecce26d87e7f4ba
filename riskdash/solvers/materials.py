"""Samples of a chain's random properties."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskdash.structures.chain import Chain
from riskdash.support.arrays import LANES, Floats


@dataclass(frozen=True)
class Materials:
    """Factors on the nominal values, by the property that they multiply. Each is elements x samples."""

    factors: dict[str, Floats]

    @property
    def stiffness(self) -> Floats:
        return self.factors["stiffness"]

    @classmethod
    def nominal(cls, chain: Chain, count: int = LANES) -> "Materials":
        """Every factor is 1."""
        targets = ["stiffness", *(target for law in chain.laws for target in law.random_fields)]
        return cls({target: np.ones((len(chain), count)) for target in targets})

    @classmethod
    def of_kernels(cls, chain: Chain, kernels: Sequence[Floats], count: int = LANES) -> "Materials":
        """From the values of each field's Gaussian kernel, as its elements x samples."""
        materials = cls.nominal(chain, count)
        for field, kernel in zip(chain.fields, kernels, strict=True):
            materials.factors[field.target][field.elements] = field.of_kernel(kernel)
        return materials

    @classmethod
    def sample(cls, chain: Chain, rng: np.random.Generator) -> "Materials":
        """LANES independent samples."""
        kernels = [field.modes @ rng.standard_normal((len(field.elements), LANES)) for field in chain.fields]
        return cls.of_kernels(chain, kernels)

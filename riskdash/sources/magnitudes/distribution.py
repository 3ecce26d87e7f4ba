"""What every magnitude distribution offers."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

from riskdash.inputs import Model
from riskdash.sources.magnitudes.bins import MagnitudeBins
from riskdash.support.errors import InputError

if TYPE_CHECKING:
    from riskdash.sources.inputs import Magnitudes


class MagnitudeDistribution(Model, ABC):
    """One distribution, on one branch of the logic tree.

    Parameters
    ----------
    given : Magnitudes
        The keys that the class lists in `inputs`, each with a single value. On a fault, an unset `mean` has been
        filled in from the fault's area.

    Attributes
    ----------
    has_own_rates : bool
        True if its rates do not follow from slip. They then belong to a whole fault, which cannot be segmented.
    """

    has_own_rates: ClassVar[bool] = False

    def __init__(self, given: "Magnitudes") -> None:
        self.given = given

    @classmethod
    def check(cls, declared: "Magnitudes") -> None:
        """Refuse inputs that do not go together, when the study is opened. They may still hold branches."""
        return

    @abstractmethod
    def bins(self, step: float) -> MagnitudeBins:
        """The distribution in bins that are `step` magnitude units wide. `binned` makes them for a continuous one."""

    def required(self, key: str) -> Any:
        """The value of an optional input that this distribution cannot do without."""
        value = getattr(self.given, key)
        if value is None:
            raise InputError(key, f"the {self.name} model needs it")
        return value

"""What every ground-motion model offers."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from riskdash.inputs import Model, Registry, excerpt
from riskdash.motions.population import Records
from riskdash.motions.shaking import Shaking
from riskdash.sources.inputs import Site
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats
from riskdash.support.remarks import Assignment, Remark

if TYPE_CHECKING:
    from riskdash.motions.inputs import Motion


@dataclass(frozen=True)
class MotionModel(Model):
    """A ground-motion model at one site, on one branch of the logic tree.

    `motion` and `site` hold only the keys that the model lists in `inputs` and `site_inputs`. So it cannot read a
    value that its results are not cached by.
    """

    description: ClassVar[str]  # For the report.
    site_inputs: ClassVar[tuple[str, ...]] = ()  # The keys of the site that it reads.
    # Whether its records answer to an earthquake's magnitude and distance. If not, they are one population with one
    # rate, and it states a `population_name`.
    by_scenario: ClassVar[bool]
    follows_target: ClassVar[bool] = False  # Whether its records are fitted to the study's response-spectrum models.
    varies_duration: ClassVar[bool] = False  # Whether each record of a scenario is given a duration of its own.
    # The solver to use in place of Galerkin, if Galerkin has not been checked on its records.
    better_solver: ClassVar[str | None] = None

    motion: "Motion"
    site: Site

    @classmethod
    def build(cls, motion: "Motion", site: Site, **chosen: Any) -> Self:
        """The model under a study's inputs. `chosen` gives one value for each input that has branches."""
        return cls(excerpt(motion, cls.inputs, **chosen), excerpt(site, cls.site_inputs))

    @classmethod
    def check(cls, motion: "Motion") -> None:
        """Refuse inputs that it cannot work with, with an InputError that names a key of the motion."""

    def for_first_look(self) -> Self:
        """The model without what is slow and matters little."""
        return self

    def at_reference(self) -> Self | None:
        """The model at its reference stress drop and kappa0, if those records' waveforms may stand for its own."""
        return None

    @property
    def population_size(self) -> int:
        """How many records describe one scenario."""
        return self.motion.count

    @property
    def population_name(self) -> str:
        """What its records are called, if they do not come from a scenario."""
        raise NotImplementedError

    @property
    def highest_frequency_hz(self) -> float | None:
        """Above which its records hold nothing, if it sets such a limit."""
        return None

    def median_spectrum(self, scenarios: Scenarios, frequency_hz: Floats) -> Floats | None:
        """Its median Fourier amplitude in m/s, as scenarios x frequencies, if it has one."""
        return None

    def shaking(self, scenarios: Scenarios, seed: int) -> Shaking:
        """Its source of records for these earthquakes."""
        raise NotImplementedError

    def for_export(self, records: Records) -> Records:
        """Its records as they are written to a file for other programs."""
        return records

    def warnings(self, scenarios: Scenarios) -> list[Remark]:
        """Remarks on where these earthquakes, or the site, lie outside what it can speak for."""
        return []


MOTION_MODELS: Registry[MotionModel] = Registry("ground-motion model")
SCENARIO_MODELS = MOTION_MODELS.where(lambda model: model.by_scenario)


# What is advised wherever records should follow the response-spectrum models.
CALIBRATED = Assignment("motion.model", "calibrated")

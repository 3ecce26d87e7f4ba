"""The user's own accelerograms as the whole population."""

from typing import TYPE_CHECKING

from riskdash.motions.fixed_population import RecordSet
from riskdash.motions.model import MotionModel
from riskdash.motions.saved_records import stored_records
from riskdash.motions.shaking import Shaking
from riskdash.sources.scenarios import Scenarios
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.motions.inputs import Motion

# With fewer records than this, a result says that it rests on them alone.
_FEW_RECORDS = 30
# For the response in time, the records are repeated with new material samples until there are about this many.
_POPULATION_SIZE = 500


class OwnRecords(MotionModel):
    name = "records"
    title = "Your records"
    citation = "The study's own accelerograms"
    description = "the study's own records, equally likely"
    inputs = ("records", "annual_rate")
    by_scenario = False
    better_solver = "monte_carlo"

    @classmethod
    def check(cls, motion: "Motion") -> None:
        if not motion.records:
            raise InputError(
                "records", "the records model needs at least one; upload it under Data, or use 'riskdash import'"
            )

    @property
    def population_size(self) -> int:
        return _POPULATION_SIZE

    @property
    def population_name(self) -> str:
        count = len(self.motion.records)
        return f"your {count} records" if count > 1 else "your record"

    def shaking(self, scenarios: Scenarios, seed: int) -> Shaking:
        return RecordSet(stored_records(self.motion.records), seed)

    def warnings(self, scenarios: Scenarios) -> list[Remark]:
        if len(self.motion.records) >= _FEW_RECORDS:
            return []
        wording = "These results rest on {records} alone, and say nothing of stronger shaking."
        return [Remark("few_own_records", wording, records=self.population_name)]

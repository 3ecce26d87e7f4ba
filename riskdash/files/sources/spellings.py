"""The names that fault databases give to each property, and which of them a file uses."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property

from riskdash.files.choices import FAULT_ROLES
from riskdash.support.errors import InputError, shown, suggest

# For each role, the names in order of preference. Letter case, spaces and punctuation do not count.
_SPELLINGS = {
    "name": "name fault_name fz_name section_name source_name fs_name catalog_id idfs id_source id fault_id",
    "parent_id": "parent_id ParentID parent_section_id",
    "parent_name": "parent_name ParentName parent_section_name",
    "dip": "dip_deg dip average_dip avg_dip ave_dip dip_avg dip_pref dip_mean dip_angle",
    "dip_min": "dip_min min_dip",
    "dip_max": "dip_max max_dip",
    "dip_direction": "dip_direction_deg dip_direction DipDirection dip_dir dip_azimuth",
    "rake": "rake_deg rake average_rake avg_rake ave_rake rake_avg rake_pref rake_mean",
    "rake_min": "rake_min min_rake",
    "rake_max": "rake_max max_rake",
    "slip_type": "slip_type slip_sense dom_sense fault_type mechanism kinematics",
    "slip_rate": "slip_mm_yr slip_rate_mm_yr slip_rate slip_rate_mm_a net_slip_rate sr_pref sramean ave_slip_rate slip",
    "slip_rate_min": "slip_rate_min SlipRateMin sr_min min_slip_rate",
    "slip_rate_max": "slip_rate_max SlipRateMax sr_max max_slip_rate",
    "strike_slip_rate": "strike_slip_rate",
    "dip_slip_rate": "dip_slip_rate",
    "vertical_rate": "vert_slip_rate vertical_slip_rate throw_rate",
    "shortening_rate": "shortening_rate extension_rate",
    "upper_depth": "upper_depth_km upper_depth upper_seis_depth upperSeismoDepth up_depth upddth_prf min_depth usd",
    "lower_depth": "lower_depth_km lower_depth lower_seis_depth lowerSeismoDepth low_depth depth_dfc depth_d90 "
    "max_depth lsd",
    "aseismic_factor": "aseismic_slip_factor AseismicSlipFactor",
    "coupling": "coupling_coeff CouplingCoeff",
    **{key: key for key in ("top_km", "width_km", "magnitudes", "annual_rate", "depth_km")},
}
_SHAPEFILE_NAME_LENGTH = 10
# An unused property with such a name may well hold the role.
_LOOKS_LIKE = {
    "dip": r"dip(?!dir|slip)",
    "rake": r"rake|sense",
    "slip_rate": r"slip|rate|^sr",
    "upper_depth": r"depth|top|upper",
    "lower_depth": r"depth|bottom|lower",
}
# What a drawing program adds to a line.
_DECORATION = re.compile(r"stroke.*|fill.*|style.*|icon.*|description|o?g?c?fid|objectid|shapeleng.*|tessellate")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


class Spellings:
    """Which of a file's properties give each role.

    `properties` has every property name in the file. For some of `FAULT_ROLES`, `chosen` has the user's choice of a
    property, or a number for the faults that lack the role.
    """

    def __init__(self, properties: Iterable[str], chosen: Mapping[str, str]) -> None:
        self.properties = tuple(dict.fromkeys(properties))
        self.fallbacks: dict[str, float] = {}
        # The properties that gave a value, and the first to give one for each role.
        self.used: set[str] = set()
        self.first_used: dict[str, str] = {}
        self.names = {role: self._matching(spellings.split()) for role, spellings in _SPELLINGS.items()}
        self.chosen_roles: set[str] = set()
        for role, name in chosen.items():
            self._choose(role, name.strip())

    def _matching(self, spellings: list[str]) -> list[str]:
        cut_short = [spelling[:_SHAPEFILE_NAME_LENGTH] for spelling in spellings]
        # 'slip_rate_' may be the stump of any longer name, so it comes after 'slip_rate'.
        shortest_first = sorted(self.properties, key=len)
        wanted = dict.fromkeys(map(_plain, spellings + cut_short))
        return [name for spelling in wanted for name in shortest_first if _plain(name) == spelling]

    def _choose(self, role: str, name: str) -> None:
        if role not in FAULT_ROLES:
            raise InputError("property", f"{shown(role)} is not a role. {suggest(role, FAULT_ROLES)}")
        by_lower_case = {known.lower(): known for known in self.properties}
        if name.lower() in by_lower_case:
            name = name if name in self.properties else by_lower_case[name.lower()]
            # It no longer stands for what its name suggests, except that a parent's name still groups.
            for other, names in self.names.items():
                if name in names and not other.startswith("parent"):
                    names.remove(name)
            self.names[role] = [name]
            self.chosen_roles.add(role)
        elif role != "name" and re.fullmatch(r"-?\d{1,4}(\.\d+)?", name):
            self.fallbacks[role] = float(name)
        else:
            advice = suggest(name, by_lower_case) if by_lower_case else "It has none."
            for lower_case, known in by_lower_case.items():
                advice = advice.replace(f"'{lower_case}'", f"'{known}'")
            raise InputError(f"property {role}", f"the file has no property {shown(name)}. {advice}")

    @cached_property
    def unknown(self) -> list[str]:
        """The properties that stand for no role."""
        known = {name for names in self.names.values() for name in names}
        return [name for name in self.properties if name not in known]

    @cached_property
    def has_only_names(self) -> bool:
        """Whether the file is of bare traces, such as are drawn in Google Earth."""
        return all(name in self.names["name"] or _DECORATION.fullmatch(_plain(name)) for name in self.properties)

    def lookalikes(self, role: str) -> list[str]:
        """The unknown properties whose names suggest this role."""
        return [name for name in self.unknown if re.search(_LOOKS_LIKE[role], _plain(name))]

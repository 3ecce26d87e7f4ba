"""Inputs are declared once, as typed params. Files, flags, widgets and the reference page derive from that."""

from riskdash.inputs.branches import Branches, branches_of, branches_text, central, combinations, count_combinations
from riskdash.inputs.params import REQUIRED, Spec, declare, declare_name
from riskdash.inputs.registry import Model, Registry, ValidRange
from riskdash.inputs.rules import (
    Choice,
    Flag,
    Nested,
    Number,
    Numbers,
    Points,
    Rows,
    Rule,
    Text,
    Uncertain,
    as_list,
    check_weights,
)
from riskdash.inputs.section import Excerpt, Section, add_input, clean_value, excerpt, plain, replaced, specs_of, walk
from riskdash.inputs.streams import Stream, generator

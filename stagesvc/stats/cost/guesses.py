"""Figures that users guess for each group before a study: one for all groups, or one a group."""

import numbers

import numpy as np

from stagesvc import checks, limits
from stagesvc.errors import InputError, LimitError
from stagesvc.names import counted, listing
from stagesvc.numerics.arrays import Floats
from stagesvc.settings import mention
from stagesvc.stats.layout import Layout


def per_group(given: object, field: str, layout: Layout) -> Floats:
    members = [given] if isinstance(given, numbers.Number) else checks.items(given, field)
    if len(members) not in (1, layout.size):
        raise InputError(
            f"{mention(field)} has {counted(len(members), 'number')}. Give one for all groups, "
            f"or {layout.size} in this order: {listing(layout.cells)}.",
            field=field,
        )
    return np.resize([checks.number(member, field) for member in members], layout.size)


def positive_per_group(given: object, field: str, layout: Layout) -> Floats:
    values = per_group(given, field, layout)
    if checks.positive(float(values.min()), field) < limits.MIN_MARGIN:
        raise LimitError(
            f"{mention(field)} is below the limit of {limits.MIN_MARGIN:g}. Use smaller units.",
            field=field,
        )
    return values

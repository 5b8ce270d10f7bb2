"""Every layout of table that can be loaded."""

from collections.abc import Sequence

from salmondb.schemas.layouts.base import Column
from salmondb.schemas.layouts.long import SALMOGLOB, TIDY
from salmondb.schemas.layouts.nac import (
    CANADIAN_FISHERIES,
    NAC_BUGS,
    NAC_COLUMNS,
    NON_CANADIAN_FISHERIES,
)
from salmondb.schemas.layouts.neac import FORM_OF, NEAC_FORMS
from salmondb.schemas.layouts.reference import REFERENCE_TABLES

LAYOUTS = (
    *NEAC_FORMS,
    NAC_BUGS,
    NON_CANADIAN_FISHERIES,
    CANADIAN_FISHERIES,
    *REFERENCE_TABLES,
    TIDY,
    SALMOGLOB,
)


def yearly_columns(area: str) -> Sequence[Column]:
    """What the data call asks of a stock unit or fishery each year."""
    return FORM_OF[area].columns if area in FORM_OF else NAC_COLUMNS[area]

"""Every layout of table that can be loaded."""

from salmondb.schemas.layouts.long import SALMOGLOB, TIDY
from salmondb.schemas.layouts.nac import CANADIAN_FISHERIES, NAC_BUGS, NON_CANADIAN_FISHERIES
from salmondb.schemas.layouts.neac import NEAC_FORMS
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

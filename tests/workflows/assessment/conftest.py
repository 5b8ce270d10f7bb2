from support.assessment import assessed  # noqa: F401
from support.fits import pfa_fits  # noqa: F401

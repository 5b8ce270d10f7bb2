from support.browser import browser, downloaded, opened, plotted  # noqa: F401
from support.fits import pfa_fits  # noqa: F401

from support.assessment import assessed  # noqa: F401

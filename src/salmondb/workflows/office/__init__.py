"""Review: nothing that a provider sends enters the warehouse until a steward has seen it."""

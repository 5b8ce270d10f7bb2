"""The checks: of a submission (Pandera), of plausibility, and of the whole warehouse."""

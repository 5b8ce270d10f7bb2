"""Fitting the models, and advice."""

from salmondb.api.arrays import Arrays


class Analysis(Arrays):
    pass

import numpy as np
import pytensor
import pytest

from salmondb.model.lcm.simulate import simulate
from salmondb.schemas.contracts.lcm_2024 import LCM_2024
from support.lcm import UNITS


@pytest.fixture(autouse=True)
def _no_compiler():
    with pytensor.config.change_flags(cxx="", traceback__limit=0):
        yield


@pytest.fixture
def arrays():
    """Six units and eight years. No two cells are alike, so none can stand in for another.

    Some fisheries are closed, one of them in every year.
    """
    arrays, _ = simulate(8, UNITS, seed=1)
    arrays["log_C9_sup_mu"][2:5, 1] = 3
    for closed in ("C5_NEC_1_far", "C8_NAC_3_lbnf", "C8_2_gld_tot"):
        arrays[f"log_{closed}_mu"][4:6] = 0
    arrays["log_C8_NEC_1_far_mu"][:] = 0
    arrays["log_C6_mu"][5:, 2] = arrays["log_C9_delSp_mu"][3] = 0
    arrays["deltat8_2"] += 1
    rng = np.random.default_rng(2)
    for array in LCM_2024.arrays:
        if array.name in arrays and not array.structural:
            values = arrays[array.name]
            values *= rng.uniform(0.995 if array.unit.startswith("log") else 0.8, 1, values.shape)
            if array.sums_to_one_over:
                values /= values.sum(values.dims[1])
    arrays["omega"] += 0.1
    return arrays

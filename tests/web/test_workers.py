"""A worker that passes a limit, or dies, gives a clear refusal. The next job gets a new one."""

import os
import threading
import time
from functools import partial

import pytest

from salmondb import SalmonError
from salmondb.web.pool import Pool
from salmondb.web.settings import Limits
from support.app import until

ROOMY = Limits("The job", 120, 2_000, "Ask for less.")


@pytest.fixture
def pool():
    pool = Pool(1, ready=0, queue=0, patience=0)
    yield pool
    pool.close()


def test_limits_and_deaths(pool):
    hoard = partial(exec, "import time; held = b'x' * 900_000_000; time.sleep(100)", {})
    for limits, job, code in (
        (Limits("The job", 0.2, 2_000, ""), partial(time.sleep, 100), "too-slow"),
        (Limits("The job", 120, 700, ""), hoard, "too-large"),
        (ROOMY, partial(os._exit, 1), "worker-stopped"),
    ):
        with pytest.raises(SalmonError) as refused:
            pool.run(limits, job)
        assert refused.value.code == code
    assert pool.run(ROOMY, os.getpid) == pool.run(ROOMY, os.getpid) != os.getpid()


def test_a_full_pool_says_so_at_once_and_a_job_can_be_cancelled(pool):
    cancel, codes = threading.Event(), []

    def run():
        try:
            pool.follow(ROOMY, partial(time.sleep, 100), None, cancel)
        except SalmonError as error:
            codes.append(error.code)

    threads = [threading.Thread(target=run) for _ in range(2)]
    for thread in threads:
        thread.start()
    until(lambda: codes)
    cancel.set()
    for thread in threads:
        thread.join()
    assert codes == ["busy", "cancelled"]

"""Tasks that are shared out among processes give what they would in one."""

import os
import time
from functools import partial

import pytest

from sparecap import InputError, load_network
from sparecap.report.workers import started


def test_results_keep_their_order_whichever_process_made_them():
    with started([os.getpid, *(partial(pow, 2, n) for n in range(20)), os.getpid], 2) as finish:
        time.sleep(0.2)  # The worker's queue fills from the front.
        first, *powers, last = finish()
    assert powers == [2**n for n in range(20)]
    assert first != last == os.getpid()


def test_bad_input_in_a_worker_keeps_its_message():
    with started([partial(load_network, "missing.csv"), *[os.getpid] * 9], 2) as finish:
        time.sleep(0.2)
        with pytest.raises(InputError, match=r"missing\.csv"):
            finish()

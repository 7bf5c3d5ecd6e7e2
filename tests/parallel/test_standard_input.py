import os

from declsat.runtime.workers import Worker


def test_a_worker_does_not_wait_on_standard_input():
    """On Windows, importing numpy hangs while another thread reads file descriptor 0."""
    worker = Worker(lambda _: os.path.samestat(os.fstat(0), os.stat(os.devnull)))
    try:
        assert worker.call(None)
    finally:
        worker.close()

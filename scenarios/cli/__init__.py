"""The ``xorcast`` command."""

import gc
import os


def main() -> None:
    # A small run is mostly start-up: idle BLAS threads and garbage collections among imports would double it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    from scenarios.cli.app import execute

    gc.freeze()
    gc.enable()
    execute()

"""The ``xorcast`` command."""

import gc
import os


def main() -> None:
    # A small run is mostly start-up: idle BLAS threads and garbage collections among imports would double it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if "MPLBACKEND" in os.environ:  # A command draws only into files, even if a notebook started it.
        os.environ["MPLBACKEND"] = "agg"
    gc.disable()
    from scenarios.cli.app import execute

    gc.freeze()
    gc.enable()
    execute()

"""Which instruction set the vector kernels use.

Vector loops are compiled once for each instruction set (see paths.h), which is called a path. The widest one that the
CPU supports is used. All give the same bytes, so only tests and benchmarks have a reason to choose another.
"""
from emd cimport widest_path

PATHS = ("baseline", "avx2", "avx512", "neon")

cdef int chosen = widest_path()


def supported_paths():
    """Names of the paths that this CPU runs, narrowest first."""
    return ("baseline", "neon") if PATHS[widest_path()] == "neon" else PATHS[:widest_path() + 1]


def choose_path(str name):
    """Make every later kernel call take a supported path."""
    global chosen
    if name not in supported_paths():
        raise ValueError(f"this CPU does not have {name}")
    chosen = PATHS.index(name)


def chosen_path():
    """The position in PATHS of the path in use."""
    return chosen

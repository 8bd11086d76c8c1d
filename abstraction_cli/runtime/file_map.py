"""A stored file in memory, which the store makes and an engine can send by name."""

import mmap
import os
from pathlib import Path


class FileMap(mmap.mmap):
    """A read-only map that remembers which file it is of."""

    path: Path
    stat: os.stat_result

    @staticmethod
    def of(path: Path, descriptor: int) -> "FileMap":
        mapped = FileMap(descriptor, 0, access=mmap.ACCESS_READ)
        mapped.path, mapped.stat = path.absolute(), os.fstat(descriptor)
        return mapped

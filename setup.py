"""Compile each file of cext/ into a module of abstraction_cli.kernels."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCES = Path("cext")

# Fused multiply-add rounds differently from CPU to CPU, and results must not.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-strict-aliasing"]

extensions = [
    Extension(
        f"abstraction_cli.kernels.{source.stem}",
        [str(source)],
        include_dirs=[str(SOURCES)],
        depends=[str(header) for header in sorted(SOURCES.glob("*.h"))],
        extra_compile_args=FLAGS,
    )
    for source in sorted(SOURCES.glob("*.pyx"))
]

# One copy of Cython's memoryview code, instead of one in every module, cuts most of the compile time.
SHARED = "abstraction_cli.kernels._shared"
Path("build/cython").mkdir(parents=True, exist_ok=True)
extensions.append(Extension(SHARED, ["build/cython/_shared.c"], extra_compile_args=["-O2", "-g0"]))

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        shared_utility_qualified_name=SHARED,
        include_path=[str(SOURCES)],
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    ),
    options={"build_ext": {"parallel": min(4, os.cpu_count() or 1)}},
)

"""Builds the extensions. MCTSP_CHECKED=1 turns on bounds checks and the sanitisers."""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("MCTSP_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/release"
JOBS = os.cpu_count() or 1
# Cython's memoryview support is compiled once, here, instead of into every extension.
SHARED = "mctsp.core._cyutility"
C_SOURCES = {
    "mctsp.core.control": ["csrc/clock.c"],
    "mctsp.graph.graph": ["csrc/vector.c", "csrc/vector_avx2.c"],
}

if sys.platform == "win32":
    compile_args = ["/fp:precise", *(["/fsanitize=address"] if CHECKED else [])]
    link_args = []
else:
    # Fused multiply-adds would make results differ between processors.
    compile_args = ["-ffp-contract=off", *(["-Og", "-g1"] if CHECKED else ["-O3", "-g0"])]
    compile_args.append("-fno-math-errno")  # lets square roots be vectorised; no value changes
    link_args = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
    # CPython's own -fwrapv would hide signed overflow from the sanitiser.
    compile_args += [*link_args, "-fno-wrapv"] if CHECKED else []


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        [*sources, *C_SOURCES.get(name, [])],
        include_dirs=["csrc"],
        depends=[header.as_posix() for header in sorted(Path("csrc").glob("*.h"))],
        extra_compile_args=compile_args,
        extra_link_args=link_args,
    )


extensions = [
    extension(".".join(source.with_suffix("").parts), [source.as_posix()])
    for source in sorted(Path("mctsp").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        [*extensions, extension(SHARED, [])],
        build_dir=BUILD,
        # Elsewhere, new processes would run this file again.
        nthreads=JOBS if multiprocessing.get_start_method() == "fork" else 0,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
)

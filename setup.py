"""Builds the extensions. MCTSP_CHECKED=1 turns on bounds checks and the sanitisers."""

import gc
import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("MCTSP_CHECKED") == "1"
# Memoryviews need the buffer protocol, which has been in the stable ABI since Python 3.11.
ABI3 = sys.version_info >= (3, 11) and not sysconfig.get_config_var("Py_GIL_DISABLED")
ABI3_TAG = "cp311"
ABI3_MACRO = ("Py_LIMITED_API", "0x030B0000")
BUILD = "build/checked" if CHECKED else "build/release"
BUILD_LIB = f"{BUILD}/lib.{sysconfig.get_platform()}-{sysconfig.get_python_version()}"
MOST_JOBS = 61  # Windows allows no more processes in a pool.
JOBS = min(os.cpu_count() or 1, MOST_JOBS)
# Cython's memoryview support is compiled once, here, instead of into every extension.
SHARED = "mctsp.core._cyutility"
C_SOURCES = {
    "mctsp.core.control": ["csrc/clock.c"],
    "mctsp.graph.graph": ["csrc/vector.c", "csrc/vector_avx2.c"],
}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    # These leave out generated code that the package has no use for, which shortens the build.
    "autotestdict": False,
    "binding": False,
    "emit_code_comments": False,
    "optimize.unpack_method_calls": False,
}

if sys.platform == "win32":
    compile_args = ["/fp:precise", *(["/fsanitize=address"] if CHECKED else [])]
    link_args = []
else:
    # With -O2 the build would be shorter, but some kernels a tenth slower.
    compile_args = ["-Og", "-g1"] if CHECKED else ["-O3", "-g0"]
    # Fused multiply-adds would make results differ between processors.
    compile_args.append("-ffp-contract=off")
    compile_args.append("-fno-math-errno")  # lets square roots be vectorised; no value changes
    link_args = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
    # CPython's own -fwrapv would hide signed overflow from the sanitiser.
    compile_args += [*link_args, "-fno-wrapv"] if CHECKED else []
    if not CHECKED:
        compile_args.append("-Wno-all")  # Warnings take time, and the checked build gives them.


class BuildExtensions(build_ext):
    """Lets builds in place and wheels share their work, and replaces older builds."""

    def run(self) -> None:
        if self.editable_mode:
            # By default pip would compile into a temporary folder, which no later build could use.
            self.build_lib = BUILD_LIB
        self.translate_to_c()
        super().run()
        if ABI3:
            self.remove_builds_for_one_version()

    def translate_to_c(self) -> None:
        """Cython runs only now, since pip first runs this file twice just for the metadata."""
        # By default Cython would spend a third of its time on looking for garbage.
        gc.set_threshold(2_000_000)
        translated = cythonize(
            self.extensions,
            build_dir=BUILD,
            nthreads=JOBS,
            shared_utility_qualified_name=SHARED,
            compiler_directives=DIRECTIVES,
        )
        translated_by_name = {each.name: each for each in translated}
        for each in self.extensions:
            each.sources = translated_by_name[each.name].sources
            each.depends = translated_by_name[each.name].depends
            each.include_dirs = translated_by_name[each.name].include_dirs

    def remove_builds_for_one_version(self) -> None:
        """Python would import such a file instead of the one for the stable ABI."""
        suffix = sysconfig.get_config_var("EXT_SUFFIX")
        for built in self.extensions:
            folder = Path(self.get_ext_fullpath(built.name)).parent
            stem = built.name.rpartition(".")[2]
            (folder / (stem + suffix)).unlink(missing_ok=True)


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        [*sources, *C_SOURCES.get(name, [])],
        include_dirs=["csrc"],
        depends=[header.as_posix() for header in sorted(Path("csrc").glob("*.h"))],
        define_macros=[ABI3_MACRO] if ABI3 else [],
        py_limited_api=ABI3,
        extra_compile_args=compile_args,
        extra_link_args=link_args,
    )


def main() -> None:
    extensions = [
        extension(".".join(source.with_suffix("").parts), [source.as_posix()])
        for source in sorted(Path("mctsp").rglob("*.pyx"))
    ]
    setup(
        ext_modules=[*extensions, extension(SHARED, [])],
        cmdclass={"build_ext": BuildExtensions},
        options={
            "build": {"build_base": BUILD, "build_lib": BUILD_LIB},
            "build_ext": {"parallel": JOBS},
            "bdist_wheel": {"py_limited_api": ABI3_TAG} if ABI3 else {},
        },
    )


# Where processes are spawned instead of forked, each of Cython's workers imports this file again.
if __name__ == "__main__":
    main()

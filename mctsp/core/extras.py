"""Imports the optional dependencies when they are first needed."""

import importlib
from types import ModuleType

_EXTRAS = ("matplotlib", "pandas", "plotly", "python_calamine", "scipy", "shapely")


def require(module: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        remedy = f"pip install {package.replace('_', '-')}" if package in _EXTRAS else error
        raise ImportError(f"{purpose} needs {package}: {remedy}", name=module) from error

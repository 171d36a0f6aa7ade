"""Imports the optional dependencies when they are first needed."""

import importlib
from types import ModuleType

_EXTRAS = ("matplotlib", "pandas", "plotly", "python_calamine", "scipy", "shapely")


def require(module: str, purpose: str) -> ModuleType:
    """Imports a module, or raises an ImportError that says what needs it and how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        name_on_pypi = package.replace("_", "-")
        advice = f"pip install {name_on_pypi}" if package in _EXTRAS else error
        raise ImportError(f"{purpose} needs {package}: {advice}", name=module) from error

"""Imports the optional dependencies when they are first needed."""

import importlib
from types import ModuleType

_EXTRA_WITH = {"matplotlib": "plot", "pandas": "pandas"}


def require(module: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        remedy = f'pip install "mctsp[{_EXTRA_WITH[module]}]"' if module in _EXTRA_WITH else error
        raise ImportError(f"{purpose} needs {module}: {remedy}", name=module) from error

"""Type inference that answers each question once.

numba tries every template of an operator each time it meets one, and goes over a function until
its types settle. Kernels ask the same few hundred questions throughout.
"""

from typing import Any

from . import shortcuts

_signatures: dict[Any, Any] = {}


def resolved(context: Any, function: Any, kinds: Any) -> Any:
    """The signature of a call with arguments of these types, or None if there is none."""
    key = (function, tuple(kinds))
    if _signatures.get(key) is None:
        shortcut = shortcuts.find(function, kinds)
        if shortcut is None:
            _signatures[key] = context.resolve_function_type(function, kinds, {})
        else:
            _signatures[key], _ = shortcut
    return _signatures[key]


class RememberingContext:
    """Stands for numba's typing context while one function is compiled."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, kinds: Any, keywords: Any) -> Any:
        if keywords:
            return self._context.resolve_function_type(function, kinds, keywords)
        return resolved(self._context, function, kinds)

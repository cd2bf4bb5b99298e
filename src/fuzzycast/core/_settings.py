"""Checked, read-only keyword settings."""

import dataclasses
from typing import Any, ClassVar, Self, dataclass_transform

from .. import _checks, _notices

_INSIDE = "__"  # scikit-learn's separator, as in "tuner__particles"


def setting(check: _checks.Check, *, default: Any, kw_only: bool = True) -> Any:
    """Declare a setting. `check(name, value)` returns the value to store, or raises."""
    return dataclasses.field(default=default, kw_only=kw_only, metadata={"check": check})


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(setting,))
class Settings:
    """Checked, read-only keyword settings, declared with `setting`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(cls, frozen=True, eq=False, repr=False)

    def __post_init__(self) -> None:
        for name, value in self.settings().items():
            checked = self.__dataclass_fields__[name].metadata["check"](name, value)
            if not _is_same(checked, value):  # sktime's clone wants the very object that it gave
                self.__dict__[name] = checked
        self._warn_of_ignored(told={})

    def settings(self) -> dict[str, Any]:
        """The constructor's arguments.

        Returns
        -------
        dict
            Each setting's value, by its name.

        Examples
        --------
        >>> fc.NeuroFuzzy(max_rules=2).settings()["max_rules"]
        2
        """
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def clone(self, **changes: Any) -> Self:
        """An unfitted copy, with any settings changed.

        Parameters
        ----------
        **changes
            New values for settings, by name.

        Returns
        -------
        Model
            The copy.

        Examples
        --------
        >>> fc.NeuroFuzzy(lags=4).clone(max_rules=2).max_rules
        2
        """
        with _notices.silenced():
            copy = type(self)(**{**self.settings(), **changes})
        if changes:
            copy._warn_of_ignored(told={name: getattr(self, name) for name in self._ignored()})
        return copy

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The settings, as scikit-learn names them.

        Parameters
        ----------
        deep : bool
            Add the settings of a setting itself, such as "tuner__particles".

        Returns
        -------
        dict
            Each setting's value, by its name.

        Examples
        --------
        >>> fc.FuzzyTimeSeries(tuner=fc.PSO(particles=10)).get_params()["tuner__particles"]
        10
        """
        params = self.settings()
        for name, value in self.settings().items():
            if deep and isinstance(value, Settings):
                params |= {name + _INSIDE + key: own for key, own in value.get_params().items()}
        return params

    def __sklearn_clone__(self) -> Self:
        return self.clone()

    def _with_params(self, params: dict[str, Any]) -> Self:
        """`clone`, for changes that are named as in `get_params`."""
        settings = self.settings()
        changes = {}
        nested: dict[str, dict[str, Any]] = {}
        for key, value in params.items():
            name, is_nested, inner = key.partition(_INSIDE)
            if name not in settings:
                raise ValueError(
                    f"{type(self).__name__} has no setting {name!r}; it has {', '.join(settings)}"
                )
            if is_nested:
                nested.setdefault(name, {})[inner] = value
            else:
                changes[name] = value

        for name, own in nested.items():
            part = changes.get(name, settings[name])
            if not isinstance(part, Settings):
                raise ValueError(
                    f"{name}={part!r} has no setting {next(iter(own))!r}; set {name} itself"
                )
            changes[name] = part._with_params(own)
        return self.clone(**changes)

    def _ignored(self) -> dict[str, str]:
        """The settings that the others leave without effect, whatever their own values.

        Each has a reason that completes "<name>=<value> is ignored", such as "without a tuner".
        """
        return {}

    def _warn_of_ignored(self, told: dict[str, Any]) -> None:
        """Warn of each ignored setting that was given a value, except the values in `told`."""
        for name, reason in self._ignored().items():
            value = getattr(self, name)
            if value not in (None, self.__dataclass_fields__[name].default, told.get(name)):
                _notices.warn_ignored(name, value, reason)

    def __repr__(self) -> str:
        changed = [
            f"{name}={value!r}"
            for name, value in self.settings().items()
            if value != self.__dataclass_fields__[name].default
        ]
        return f"{type(self).__name__}({', '.join(changed)})"


def _is_same(checked: Any, given: Any) -> bool:
    """Whether a check left the value as it was, down to the types inside a tuple."""
    if type(checked) is tuple and type(given) is tuple:
        return len(checked) == len(given) and all(map(_is_same, checked, given))
    return checked is given

"""scikit-learn's interface for our reservoirs. That package is imported only once it is used."""

import inspect
from copy import deepcopy
from importlib import import_module
from typing import Any, Self

from qrcflow.core.types import Array
from qrcflow.errors import QrcflowError

FITTED = ("transformer_", "n_features_in_", "feature_names_in_")


class Estimator:
    """Makes a reservoir a step of a `Pipeline`, by a `ReservoirTransformer` with its defaults."""

    fitted_range = (0.0, 1.0)
    """`fit` maps each column's training range onto this."""

    _arguments: tuple[tuple[Any, ...], dict[str, Any]] | None
    _output: Any = None

    def __new__(cls, *positional: Any, **named: Any) -> Self:
        # scikit-learn asks for the arguments as they were given, before any check converts them.
        self = super().__new__(cls)
        self._arguments = positional, named
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_arguments": None} | state)  # An older pickle has none.

    def _keywords(self) -> dict[str, Any]:
        """Arguments of the constructor, by name, with which it makes this reservoir again."""
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the scale of the inputs, (T, K), and nothing else. See `ReservoirTransformer`."""
        self._forget()
        fitted = _transformer(self.__sklearn_clone__()).set_output(transform=self._output).fit(X)
        vars(self).update({name: vars(fitted)[name] for name in FITTED if name in vars(fitted)})
        self.transformer_ = fitted
        return self

    def transform(self, X: Any) -> Array:
        """The features of the scaled inputs, from the first state: (T, K) → (T, d)."""
        return self._fitted().transform(X)

    def fit_transform(self, X: Any, y: Any = None) -> Array:
        """`fit`, and then `transform`."""
        return self.fit(X).transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """reservoir0, reservoir1, …"""
        return self._fitted().get_feature_names_out(input_features)

    def set_output(self, *, transform: str | None = None) -> Self:
        """With "pandas" or "polars", `transform` gives a table."""
        self._output = transform or self._output
        if hasattr(self, "transformer_"):
            self.transformer_.set_output(transform=transform)
        return self

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments. With `deep`, also those of a reservoir among them."""
        positional, named = self._arguments or ((), self._keywords())
        bound = inspect.signature(type(self)).bind(*positional, **named)
        bound.apply_defaults()
        found = dict(bound.arguments)
        for name, inner in bound.arguments.items():
            if deep and isinstance(inner, Estimator):
                found |= {f"{name}__{key}": value for key, value in inner.get_params().items()}
        return found

    def set_params(self, **changes: Any) -> Self:
        """Become the reservoir with these arguments, not fitted. A bad one changes nothing."""
        arguments = self.get_params(deep=False)
        if unknown := [key for key in changes if key.partition("__")[0] not in arguments]:
            raise QrcflowError(
                f"{type(self).__name__} has no option `{unknown[0]}`. It has "
                f"{', '.join(arguments)}."
            )
        arguments |= {key: value for key, value in changes.items() if key in arguments}
        for name, given in arguments.items():
            start = f"{name}__"
            inner = {k.removeprefix(start): v for k, v in changes.items() if k.startswith(start)}
            if inner and not isinstance(given, Estimator):
                raise QrcflowError(f"`{name}` has no option `{next(iter(inner))}`.")
            if inner:
                arguments[name] = deepcopy(given).set_params(**inner)
        if changes:
            self.__dict__ = vars(type(self)(**arguments).set_output(transform=self._output))
        return self

    def __sklearn_clone__(self) -> Self:
        """A copy, so that a circuit's file is not read again."""
        copy = deepcopy(self)
        copy._forget()
        return copy

    def __sklearn_tags__(self) -> Any:
        return _transformer(self).__sklearn_tags__()

    def _forget(self) -> None:
        for name in FITTED:
            vars(self).pop(name, None)

    def _fitted(self) -> Any:
        from sklearn.utils.validation import check_is_fitted

        check_is_fitted(self)
        return self.transformer_


def _transformer(reservoir: Estimator) -> Any:
    """By its public name, as a user would: it takes any reservoir, so it lies above them all."""
    return import_module("qrcflow").ReservoirTransformer(reservoir)

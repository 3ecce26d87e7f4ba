"""The models that a study can choose by name. Each kind of model has a base class and one registry."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar


@dataclass(frozen=True)
class ValidRange:
    """The span of one quantity over which a model was fitted or checked."""

    low: float
    high: float


class Model:
    """What every model states about itself."""

    name: ClassVar[str]  # How a study file names it.
    title: ClassVar[str]  # How people name it.
    citation: ClassVar[str]  # Where it comes from.
    # The keys that it reads from its table of the study. Other keys are hidden while it is chosen.
    inputs: ClassVar[tuple[str, ...]] = ()
    # By quantity, such as "magnitude", "rrup_km" or "vs30_m_s". Outside them a result carries a warning.
    valid_ranges: ClassVar[Mapping[str, ValidRange]] = {}


M = TypeVar("M", bound=Model)


class Registry(Generic[M]):
    """The classes of one kind of model, in the order that menus show them. Iterating gives their names."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._models: dict[str, type[M]] = {}

    def register(self, model: type[M]) -> type[M]:
        """Make a model available to every study. It can be used as a class decorator."""
        for statement in ("name", "title", "citation"):
            if not getattr(model, statement, ""):
                raise TypeError(f"the {self.kind} {model.__name__} must state its {statement}")
        if model.name in self._models:
            raise ValueError(f"there is already a {self.kind} named '{model.name}'")
        self._models[model.name] = model
        return model

    def remove(self, name: str) -> None:
        """Take a model away again, as a test does when it ends."""
        del self._models[name]

    def __getitem__(self, name: str) -> type[M]:
        return self._models[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._models)

    def models(self) -> list[type[M]]:
        """The registered classes."""
        return list(self._models.values())

    def where(self, condition: Callable[[type[M]], bool]) -> "Selection[M]":
        """The models that meet a condition, those that are registered later included."""
        return Selection(self, condition)

    def using(self, key: str) -> "Selection[M]":
        """The models that list this key among their inputs."""
        return self.where(lambda model: key in model.inputs)


@dataclass(frozen=True)
class Selection(Generic[M]):
    """Some of a registry's models. Iterating gives their names."""

    registry: Registry[M]
    condition: Callable[[type[M]], bool]

    def __getitem__(self, name: str) -> type[M]:
        return self.registry[name]

    def __iter__(self) -> Iterator[str]:
        return (model.name for model in self.registry.models() if self.condition(model))

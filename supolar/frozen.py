"""Named values that do not change: a frozen dataclass, without the millisecond of start-up that each of those costs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**how):
        return lambda kind: kind


Same = TypeVar("Same", bound="Frozen")


@dataclass_transform(frozen_default=True)
class Frozen:
    """The fields are a subclass's annotations, and their defaults its attributes."""

    _fields: ClassVar[tuple[str, ...]] = ()
    _names: ClassVar[frozenset[str]] = frozenset()  # the same, as a set
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls, kw_only: bool = False) -> None:
        """`kw_only` tells a type checker that a field without a default may follow those with one."""
        super().__init_subclass__()
        cls._fields += tuple(cls.__annotations__)
        cls._names = frozenset(cls._fields)
        cls._defaults = {name: getattr(cls, name) for name in cls._fields if hasattr(cls, name)}

    def __init__(self, *values: Any, **named: Any) -> None:
        given, own = dict(zip(self._fields, values, strict=False), **named), vars(self)
        own.update(self._defaults, **given)
        if len(given) < len(values) + len(named) or own.keys() != self._names:
            raise TypeError(f"{type(self).__name__} takes {', '.join(self._fields)}")
        self.check_fields()

    def check_fields(self) -> None:
        """Refuse values that cannot go together."""

    def _replace(self: Same, **changes: Any) -> Same:
        if not self._names.issuperset(changes):
            raise TypeError(f"{type(self).__name__} takes {', '.join(self._fields)}")
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **changes)
        changed.check_fields()
        return changed

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} does not change; use _replace")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self)[name] for name in self._fields))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={vars(self)[name]!r}' for name in self._fields)})"

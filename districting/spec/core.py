"""`Spec`: a whole request."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Self

from districting.errors import InputError, concerning, suggestion
from districting.naming import as_flag, as_word
from districting.naming import option as named
from districting.spec import paths
from districting.spec.criteria import Criteria
from districting.spec.declaration import Names, Option, options_of
from districting.spec.reading import Reading
from districting.spec.sampling import SHARED, Sampling
from districting.spec.search import Effort, Search
from districting.spec.values import normalised, placeholder

_MOST_SHOWN = 4


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Spec(Sampling, Search, Effort, Criteria, Reading):
    """Each option in one form: what would be typed, or else the data that Python gave."""

    # None where the units came from memory.
    units: Annotated[
        str | None, Option("", "Units", "UNITS", "The layer, table or graph.", Names.FILE)
    ] = None
    # Where relative paths count from.
    folder: Path = field(default_factory=Path)
    # With the defaults of the releases that kept no spec, to go on from one of their checkpoints.
    older_defaults: bool = False

    @classmethod
    def of(cls, given: Mapping[str, Any], table: Any = None) -> Self:
        """From keywords, flags, TOML or JSON. `table` has the units' columns, if they are read."""
        return cls().updated(given, table)

    def updated(self, given: Mapping[str, Any], table: Any = None) -> Self:
        """With these options in the place of its own. None gives an option its default."""
        refuse_unknown(given, OPTIONS)
        values = {}
        for name, value in given.items():
            with concerning(name):
                values[name] = normalised(OPTIONS[name], value, table)
        return replace(self, **values)

    def with_group(self, group: type, other: "Spec") -> Self:
        """With another's options of one group. Both must count from the same folder."""
        return replace(self, **{name: getattr(other, name) for name in options_of(group)})

    def has(self, name: str) -> bool:
        """Whether an option is other than its default."""
        value, default = getattr(self, name), OPTIONS[name].default
        return type(value) is not type(default) or value != default

    def keywords(self, *groups: type) -> dict[str, Any]:
        """The options that are set, of these groups or of all, as `of` takes them."""
        names = [name for group in groups or [Spec] for name in options_of(group) if self.has(name)]
        return {
            n: list(getattr(self, n)) if OPTIONS[n].repeatable else getattr(self, n) for n in names
        }

    def items(self, *groups: type) -> Iterator[tuple[Option, Any]]:
        """An option and its value, for each time that one is given."""
        for name, value in self.keywords(*groups).items():
            yield from ((OPTIONS[name], item) for item in OPTIONS[name].items(value))

    def mapped(self, change: Callable[[Option, Any], list[Any]]) -> Self:
        """With each item replaced by any number of others."""
        found: dict[str, list[Any]] = {}
        for option, item in self.items():
            found.setdefault(option.name, []).extend(change(option, item))
        return replace(self, **{name: OPTIONS[name].value(own) for name, own in found.items()})

    def as_json(self, *groups: type) -> dict[str, Any]:
        """As `keywords`, with a placeholder such as <DataFrame> for what is not text."""
        plain = self.mapped(lambda _, item: [item if _is_plain(item) else placeholder(item)])
        return plain.keywords(*groups)

    def anchored(self, columns: Container[str] = ()) -> Self:
        """With its files told from its columns, and tied to their folder, ready to be kept."""
        folder = self.folder.resolve()
        marked = self.mapped(lambda own, item: [paths.marked(own.names, item, folder, columns)])
        return replace(marked, folder=folder)

    def seen_from(self, folder: Path) -> Self:
        """An anchored spec, with its paths as they are from another folder."""
        moved = self.mapped(lambda own, item: [paths.rebased(own.names, item, self.folder, folder)])
        return replace(moved, folder=folder.resolve())

    def only_for(self, command: str) -> Self:
        """Without the options that only the other of `run` and `sample` takes."""
        searching = (options_of(Effort) | options_of(Search)).keys() - SHARED
        others = searching if command == "sample" else options_of(Sampling)
        return self.updated(dict.fromkeys(others))

    def command(self, command: str = "run") -> list[str]:
        """The words of the `districting run`, or `sample`, that asks for this."""
        options = self.only_for(command).as_json()
        words = ["districting", command, options.pop("units", "UNITS")]
        for name, value in options.items():
            for item in OPTIONS[name].items(value):
                words += [as_flag(name)] if item is True else [as_flag(name), as_word(item)]
        return words

    def __repr__(self) -> str:
        return f"Spec({', '.join(f'{name}={value!r}' for name, value in self.as_json().items())})"


OPTIONS = options_of(Spec)


def _is_plain(item: Any) -> bool:
    return isinstance(item, str | int | float)


def in_words(options: Mapping[str, Any]) -> str:
    """Some of a spec's `keywords` for a message, as this user would give them."""
    parts = []
    for name, value in options.items():
        items = [i if _is_plain(i) else placeholder(i) for i in OPTIONS[name].items(value)]
        parts.append(named(name, tuple(items[:_MOST_SHOWN])))
        if len(items) > _MOST_SHOWN:
            parts.append(f"(and {len(items) - _MOST_SHOWN:,} more)")
    return " ".join(parts)


def refuse_unknown(given: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for name in given:
        if name not in names:
            raise InputError(f"There is no option {name!r}. {suggestion(name, names)}")

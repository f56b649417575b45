"""`title`, `label` and `zone_word`."""

from collections.abc import Iterable

from districting.errors import InputError, suggestion
from districting.files.names import find_name
from districting.model.words import Words
from districting.naming import option
from districting.spec import Spec


def read_words(spec: Spec, names: Iterable[str], known: Words | None = None) -> Words:
    """The spec's words, over any that are `known`. `names` are all that may have a label."""
    choices, labels = list(dict.fromkeys(names)), {}
    for item in spec.label:
        signs = [place for place, sign in enumerate(item) if sign == "="]
        if not signs or not item[signs[0] + 1 :].strip():
            raise InputError(
                f"{option('label')} takes a column and the words for it, as in "
                f"TOTPOP=Residents; not {item!r}.",
                field="label",
            )
        # Either side may hold an equals sign of its own.
        found = ((find_name(item[:place].strip(), choices), place) for place in signs)
        name, place = next((pair for pair in found if pair[0]), (None, signs[0]))
        if name is None:
            wrong = item[:place].strip()
            raise InputError(
                f"There is no column, tally or score {wrong!r} for {option('label')}. "
                f"{suggestion(wrong, choices)}",
                field="label",
            )
        labels[name] = item[place + 1 :].strip()
    if (word := spec.zone_word) is not None and (
        word.count(",") > 1 or not word.split(",")[0].strip()
    ):
        raise InputError(
            f"{option('zone_word')} takes a word such as ward, or one with its plural, as in "
            f"Wahlkreis,Wahlkreise; not {word!r}.",
            field="zone_word",
        )
    return (known or Words()).changed(spec.title, labels, word)

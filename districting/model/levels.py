"""Another level of zones that a plan is built on."""

from dataclasses import dataclass

import numpy as np

from districting.arrays import Ints, Texts
from districting.naming import naturally

REGION, SUBZONE = "region", "subzone"


def ranked(labels: Texts) -> tuple[tuple[str, ...], Ints]:
    """The distinct labels in their natural order, and each row's place among them."""
    found, codes = np.unique(labels, return_inverse=True)
    order = sorted(range(len(found)), key=lambda code: naturally(str(found[code])))
    return tuple(found[order]), np.argsort(order).astype(np.int32)[codes]


@dataclass(frozen=True, eq=False)
class Level:
    """Regions hold zones, as senate districts hold house districts. Zones hold subzones."""

    # REGION or SUBZONE, which is also its column in files.
    key: str
    # The name of the column or plan that it was read from.
    source: str
    # A place in `names`, or -1.
    of_unit: Ints
    names: tuple[str, ...]

    @classmethod
    def of(cls, key: str, source: str, labels: Texts) -> "Level":
        """From each unit's label. A blank is none."""
        names, of_unit = ranked(np.append(np.array([""], dtype=object), labels))
        blank, of_unit = of_unit[0], of_unit[1:]
        of_unit = np.where(of_unit == blank, -1, of_unit - (of_unit > blank))
        return cls(key, source, of_unit.astype(np.int32), tuple(filter(None, names)))

    @property
    def above(self) -> bool:
        return self.key == REGION

    @property
    def numbered(self) -> bool:
        """Whether the names give an order, which the numbers of zones within them then follow."""
        return all(any(map(str.isdigit, name)) for name in self.names)

    @property
    def labels(self) -> Texts:
        return np.array([*self.names, ""], dtype=object)[self.of_unit]

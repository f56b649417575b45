"""Layers of blocks or parcels that are drawn without the streets between them."""

import numpy as np
import shapely

from districting import pairs
from districting.arrays import Ints
from districting.territory.packed import Packed

_SAMPLE = 500
# More units than this in the average group make islands, not blocks.
_MOST_IN_A_BLOCK = 50


def street_snap(packed: Packed, edges: Ints, snap: float) -> float | None:
    """The snap distance that crosses the streets, if most units stand on one."""
    block = pairs.components(len(packed), edges)
    sizes = np.bincount(block)
    if len(sizes) < max(3, len(packed) / _MOST_IN_A_BLOCK) or sizes.max() > len(packed) / 2:
        return None
    shapes, areas = packed[:], packed.measures.area
    unit_width, block_width = np.sqrt([np.median(areas), np.median(pairs.sums(block, areas))])
    widest = min(block_width / 2, unit_width)
    sample = np.unique(np.linspace(0, len(shapes) - 1, _SAMPLE).astype(np.int64))
    one, other = shapely.STRtree(shapes).query(shapes[sample], "dwithin", widest)
    apart = block[sample[one]] != block[other]
    one, other = one[apart], other[apart]
    distance = shapely.distance(shapes[sample[one]], shapes[other])
    gaps = np.full(len(sample), np.inf)
    np.minimum.at(gaps, one[distance > snap], distance[distance > snap])
    gaps = gaps[np.isfinite(gaps)]
    if len(gaps) <= len(sample) / 2:
        return None
    # Each gap is a unit's narrowest street, and its others may be avenues.
    wanted = min(2.5 * np.quantile(gaps, 0.9), unit_width)
    # Two digits, rounded down so that `snap` would accept it.
    step = 10 ** np.floor(np.log10(wanted) - 1)
    return float(f"{np.floor(wanted / step + 1e-9) * step:.2g}")

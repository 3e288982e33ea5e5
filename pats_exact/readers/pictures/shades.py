"""From the shades of pixels to labelled colours."""

import numpy as np
from PIL import Image

from pats_exact.choices import Notify
from pats_exact.errors import InputError
from pats_exact.model.grids import Cells
from pats_exact.readers.pictures.decoding import FULL, Pixels
from pats_exact.readers.settings import MAX_REDUCED_COLOURS

TRANSPARENT = "transparent"
_MANY_COLOURS = 32
_A_BIT_OR_TWO = 3 * FULL // 255
_NOISE = 24 * FULL // 255  # what lossy compression may add to a channel


def refuse_shading(values: Cells, uses: Cells, lossy: bool) -> None:
    """Photos have many colours. Anti-aliasing adds a tail of shades that few pixels have."""
    if lossy and (len(values) > _MANY_COLOURS or _has_near_shades(values)):
        raise InputError(
            f"its {len(uses):,} colours include shades that lossy compression adds;"
            " pass --colours K to reduce them, or --as-is to keep them all"
        )
    rarer_half = np.sort(uses)[: len(uses) // 2].sum()
    if len(uses) > _MANY_COLOURS or (len(uses) > 8 and 10 * rarer_half < uses.sum()):
        raise InputError(
            f"it has {len(uses):,} colours, like a photo or an anti-aliased picture; pass"
            " --grid WxH if it is a plot of cells, --colours K to reduce them,"
            " or --as-is to keep them all"
        )


def remark_on_near_shades(values: Cells, notify: Notify) -> None:
    """Browsers flip the lowest bits of a few pixels, against fingerprinting."""
    channels = _channels(values).astype(np.int64)
    channels[:, :3] = channels[:, :3] * channels[:, 3:] // FULL
    alike = np.abs(channels[:, None] - channels).max(axis=2) <= _A_BIT_OR_TWO
    if (
        1
        < (kinds := np.count_nonzero(alike.argmax(axis=1) == np.arange(len(values))))
        < len(values)
    ):
        notify(
            f"of its {len(values)} colours, some are almost alike, but were kept apart;"
            f" --colours {kinds} joins them"
        )


def _has_near_shades(values: Cells) -> bool:
    channels = _channels(values).astype(np.int64)
    gaps = np.abs(channels[:, None] - channels).max(axis=2)
    return bool(np.count_nonzero(gaps <= _NOISE) > len(values))


def _channels(codes: Cells) -> Pixels:
    return np.ascontiguousarray(codes)[..., None].view(np.uint16)


def reduced(cells: Cells, most: int) -> Cells:
    """At most `most` colours, each the commonest of those that it stands for."""
    values, inverse, uses = np.unique(cells.ravel(), return_inverse=True, return_counts=True)
    if len(values) <= most:
        return cells
    if most > MAX_REDUCED_COLOURS:
        raise InputError(f"--colours can be at most {MAX_REDUCED_COLOURS}")
    channels = _channels(values).astype(np.float32)
    # Mostly transparent pixels become one colour; the rest are clustered without dithering.
    clear = (channels[:, 3] < FULL / 2) & (most > 1)
    groups = np.zeros(len(values), np.int64)
    if not clear.all():
        solid = channels[~clear, :3]
        shades = np.rint((solid - solid.min()) * 255 / max(1, np.ptp(solid))).astype(np.uint8)
        strip = Image.fromarray(np.repeat(shades, uses[~clear], axis=0)[None])
        clusters = strip.quantize(most - int(clear.any()), Image.Quantize.MAXCOVERAGE, kmeans=1)
        groups[~clear] = 1 + np.asarray(clusters, np.int64)[0, np.cumsum(uses[~clear]) - 1]
    leaders = np.zeros(groups.max() + 1, values.dtype)
    for group in np.unique(groups[~clear]):
        leaders[group] = values[np.argmax(uses * (groups == group))]
    return leaders[groups[inverse]].reshape(cells.shape)


def labels_of(values: Cells) -> list[str]:
    """`#rrggbb`, with alpha if it is partial, and with 16 bits if 8 would confuse two colours."""
    for digits, shift in ((2, 8), (4, 0)):
        labels = [
            "#" + "".join(f"{c >> shift:0{digits}x}" for c in pixel[: 3 + (pixel[3] < FULL)])
            if pixel[3]
            else TRANSPARENT
            for pixel in _channels(values).tolist()
        ]
        if len(set(labels)) == len(labels):
            break
    return labels

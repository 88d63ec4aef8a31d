"""Frames as a looping GIF."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

_HOLD_LAST_MS = 1500


def write_gif(path: Path, frames: Sequence[Any], fps: int) -> None:
    """Write RGB arrays with one palette, so that the file stores only what changes."""
    samples = np.concatenate([frames[0], frames[len(frames) // 2], frames[-1]])
    palette = Image.fromarray(samples).quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (
        Image.fromarray(frame).quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in frames
    )
    durations_ms = [1000 // fps] * len(rest) + [_HOLD_LAST_MS]
    first.save(path, save_all=True, append_images=rest, duration=durations_ms, loop=0)

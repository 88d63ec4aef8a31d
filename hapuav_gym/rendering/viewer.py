"""Pictures of one world as it plays."""

import logging
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..simulation.worlds import Worlds
from ..utils.arrays import Floats
from .frames import picture
from .queues import site_queues

_TRAIL_S, _LEAST_TRAIL_STEPS = 40, 10


class Viewer:
    """Keeps the UAVs' trails, draws frames, and shows them in a window if asked."""

    def __init__(self, worlds: Worlds, index: int, fps: int) -> None:
        self._worlds, self._index, self._fps = worlds, index, fps
        steps = max(round(_TRAIL_S / worlds.scenario.step_s), _LEAST_TRAIL_STEPS)
        self._trail: deque[Floats] = deque(maxlen=steps)
        self._image: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_image": None}

    def follow(self) -> None:
        """Note where the UAVs are, after every reset and step."""
        if self._worlds.state.users.steps[self._index] == 0:
            self._trail.clear()
        self._trail.append(self._worlds.state.fleet.positions_m[self._index].copy())

    def frame(self) -> NDArray[np.uint8]:
        """The present state as an RGB array."""
        worlds = self._worlds
        state = worlds.snapshot(self._index)
        return picture(
            state,
            worlds.scenario,
            area_m=float(worlds.state.area_m[self._index]),
            trails=np.array(self._trail),
            queues=site_queues(worlds, self._index),
            caption=f"{state.time_s:g} s",
        )

    def show(self) -> None:
        """Show the present state in a window, at the environment's frame rate."""
        from matplotlib import pyplot

        if self._image is None:
            frame = self.frame()
            figure = pyplot.figure(figsize=(frame.shape[1] / 100, frame.shape[0] / 100), dpi=100)
            axes = figure.add_axes((0, 0, 1, 1))
            axes.set_axis_off()
            self._image = axes.imshow(frame)
            if figure.canvas.required_interactive_framework:
                figure.show()
            else:
                logging.getLogger(__name__).warning(
                    "render_mode='human' found no display for Matplotlib; use 'rgb_array' here"
                )
        figure = self._image.figure
        if figure.canvas.required_interactive_framework and pyplot.fignum_exists(figure.number):
            self._image.set_data(self.frame())
            figure.canvas.draw_idle()
            figure.canvas.start_event_loop(1 / self._fps)

    def close(self) -> None:
        """Close the window."""
        if self._image is not None:
            from matplotlib import pyplot

            pyplot.close(self._image.figure)
            self._image = None

"""What a job gives back. An unfinished comparison stores each in a file of its own."""

from pydantic import BaseModel

from ..scoring.distributions import Distribution
from ..scoring.flights import Flight, Ground

Values = dict[str, list[float]]
"""Lists of numbers, by name. A measure has a value for each layout."""


class Outcome(BaseModel):
    """The result of one job. Earlier releases stored only the ``values``."""

    format_version: int = 1
    values: Values
    backlog_mbit: list[float] = []  # with traffic, after each step: the sum over the job's layouts
    distributions: dict[str, Distribution] | None = None  # by user measure
    flight: Flight | None = None  # only from the job that plays a policy's first episode
    ground: Ground | None = None  # under that flight

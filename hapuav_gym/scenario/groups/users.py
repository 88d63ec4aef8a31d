"""The users on the ground."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...utils.limits import MAX_USERS
from .base import Coordinate, Count, Length, Settings

CLEARANCE_M = 1.0
"""The least gap between a user and the lowest UAV: the reference distance of Eq. 6."""


class UserSettings(Settings):
    """Users.

    Unless you give [your own](your-data.md), they are drawn in round clusters at each reset.
    """

    n_users: Annotated[Count, Field(le=MAX_USERS)] = Field(
        200, description=f"The number of users, up to {MAX_USERS:,}."
    )
    n_clusters: Annotated[Count, Field(le=MAX_USERS)] | None = Field(
        None,
        description="The number of clusters that the users form. With none, it is the number of "
        "`cluster_centres_m`, or else of UAVs.",
    )
    cluster_centres_m: tuple[tuple[Coordinate, Coordinate], ...] | None = Field(
        None,
        description="The clusters' centres, as (x, y) pairs. With none, they are Table 2's five. "
        "Further centres are drawn at each reset, within 70 % of the area's width; `[]` draws all.",
    )
    cluster_radius_m: Length = Field(
        100.0, description="A cluster's users are uniform by area in a disc of this radius."
    )
    cluster_sizes: Literal["equal", "unequal"] = Field(
        "equal",
        description="`equal`: the users are shared evenly among the clusters. `unequal`: each has "
        "4 users, and the rest are drawn with Dirichlet(2, …, 2) shares.",
    )
    user_height_min_m: Length = Field(
        1.5, description="The least height of a user's antenna. Heights are drawn uniformly."
    )
    user_height_max_m: Length = Field(
        3.5,
        description=f"The greatest height of a user's antenna: at least {CLEARANCE_M:g} m below "
        "`altitude_min_m`.",
    )
    area_half_width_m: Annotated[Length, Field(gt=0)] = Field(
        800.0,
        description="The area is a square that reaches this far from (0, 0) along x and y. It "
        "grows if the users need more.",
    )

    @model_validator(mode="after")
    def _check_heights(self) -> Self:
        self._check_order("user_height_min_m", "user_height_max_m")
        return self

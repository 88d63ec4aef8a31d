"""The inputs of the ``sites`` network by name. Each name's value is its column.

``places.describe`` computes them, squashed or scaled to be of order 1. Stored agents have a weight
for each column, so the order never changes. These words are used throughout:

- A *place* is where a UAV could fly to: where it is now, a site or a pad.
- A site's *size* is its number of users over ``uav_capacity``: the UAVs that it could fill.
- Its *log data* is the logarithm of the harmonic mean of its users' data.
- Its *need* is its size, weighted by how far its data lie below those of the average user.
- A *rival* is another UAV that has charge and is not homing. It is *ahead* if it is nearer to the
  place than this UAV; a whole swap that is left counts as 1 km.

With the option ``reads_queues``, a site's *log data* is the logarithm of its members' mean backlog,
its *inequality* is their last arrival rate, and its *need* is its size times the work that waits.
"""

from typing import NamedTuple


class PlaceFeatures(NamedTuple):
    """What describes one place."""

    exists: int = 0  # 0 for a site without users and for padding; else 1

    # The site itself. These are 0 for other places.
    load: int = 1  # the share of one UAV's capacity that its users would fill
    size: int = 2  # the size, which goes on rising above one UAV's capacity
    log_data: int = 3  # its log data, less the mean of all users
    need: int = 4  # its need
    spread: int = 5  # its users' RMS distance from its centre
    served_by_me: int = 6  # the share of its users that this UAV serves
    served_by_others: int = 7  # the share that the other UAVs serve
    inequality: int = 8  # how far the harmonic mean of its users' data lies below their mean
    rate: int = 9  # its users' mean rate now

    # The sites around the place. A site counts for less the further away it is.
    need_close: int = 10  # the need within about 350 m
    need_wide: int = 11  # the need within about 800 m
    need_far: int = 12  # the need within about 1,800 m
    unserved_close: int = 13  # the users within about 120 m whom no other UAV serves
    need_on_the_way: int = 14  # the need within about 400 m of the middle of the flight there

    # The rivals.
    rivals_close: int = 15  # how many are in the air within about 170 m
    rivals_close_ahead: int = 16  # how many of those are ahead
    rivals_wide: int = 17  # how many are in the air within about 500 m
    rivals_coming_ahead: int = 18  # how many fly straight at the place, and are ahead
    rivals_coming_behind: int = 19  # how many fly straight at it, and are not ahead
    rivals_ahead: int = 20  # how many are ahead, wherever they fly
    nearest_rival: int = 21  # the distance from the place to the nearest one

    # The kind of place, and the way there.
    is_here: int = 22  # 1 for the place where the UAV is
    is_pad: int = 23  # 1 for a pad
    distance: int = 24  # from the UAV
    closeness: int = 25  # high if the UAV is within about 250 m
    closing_speed: int = 26  # the part of the UAV's velocity that points at the place
    pad_distance: int = 27  # from the place to its nearest pad; 0 without pads


class OwnFeatures(NamedTuple):
    """What describes the UAV itself, and the world as a whole."""

    altitude: int = 0  # within the allowed range
    load: int = 1  # the share of its capacity that is in use
    gain: int = 2  # what its users gain over their direct links
    charge: int = 3  # the share of its battery that is left
    may_land: int = 4  # 1 below half its charge, when a pad would take it
    swap_left: int = 5  # the share of its swap that is left
    homing: int = 6  # 1 if the autopilot makes the next move
    time: int = 7  # since the episode started, up to 30 minutes
    near_the_end: int = 8  # rises steeply in the last of those minutes
    endurance: int = 9  # for how long it could still hover, up to 15 minutes
    pad_distance: int = 10  # to its nearest pad; 0 without pads
    speed: int = 11  # level, as a share of full speed
    fleet_capacity: int = 12  # the number of UAVs against the size of all sites
    mean_log_data: int = 13  # of all users
    weighted_rate: int = 14  # the sites' rates weighted by their need, for each UAV
    log_data_spread: int = 15  # the standard deviation of the sites' log data
    others_charge: int = 16  # the other UAVs' total charge, over the number of UAVs
    others_away: int = 17  # how much of the fleet is homing or swapping, without this UAV


class PlaceVectors(NamedTuple):
    """Level vectors in metres. The network adds learned multiples of the others to the first."""

    offset: int = 0  # from the UAV to the place
    to_need_close: int = 1  # from the place towards the need within about 350 m
    to_need_wide: int = 2  # towards the need within about 800 m
    to_rivals: int = 3  # towards the rivals within about 500 m
    back: int = 4  # up to 100 m back towards the UAV


PLACE, OWN, VECTOR = PlaceFeatures(), OwnFeatures(), PlaceVectors()

"""Slow, literal versions of what the kernels compute, and layouts that are hard for them."""

import numpy as np
from hypothesis import strategies as st


def algorithm_4(relay_mbps, direct_mbps, capacity):
    """The paper's association: take the best link that is left, until everyone has one."""
    n_uavs, n_users = relay_mbps.shape
    links = np.vstack([relay_mbps, direct_mbps])
    serving, rates, load = np.full(n_users, -1), np.zeros(n_users), [0] * n_uavs
    for _ in range(n_users):
        station, user = np.unravel_index(np.argmax(links), links.shape)
        rates[user] = links[station, user]
        links[:, user] = -np.inf
        if station < n_uavs:
            serving[user] = station
            load[station] += 1
            if load[station] == capacity:
                links[station] = -np.inf
    return serving, rates


def block(state, direct_mbps, scenario, m):
    """UAV m's part of the observation, as docs/environments.md describes it."""
    s, uav, mine = scenario, state.uavs[m], state.serving == m

    def squash(offset, scale):
        return np.append(offset, scale) / (np.linalg.norm(offset) + scale)

    def load(other):
        return min((state.serving == other).sum() / s.uav_capacity, 1)

    offsets = state.users - uav
    bits = (state.rates_mbps - direct_mbps)[mine].sum() / (s.bandwidth_hz / s.n_users / 1e6)
    bits /= s.uav_capacity
    pull = (offsets[mine, :2] / (offsets[mine] ** 2).sum(axis=1, keepdims=True)).sum(axis=0)
    own = [
        (uav[2] - s.altitude_min_m) / (s.altitude_max_m - s.altitude_min_m),
        load(m),
        bits / (abs(bits) + 4),
        1,
        s.uav_capacity / (s.uav_capacity + 20),
        *squash(pull, 0.005 * s.uav_capacity)[:2],
        *squash(s.hap_position_m[:2] - uav[:2], 1000)[:2],
    ]

    apart = state.uavs[:, :2] - uav[:2]
    others = [k for k in np.argsort((apart**2).sum(axis=1), kind="stable") if k != m]
    neighbours = np.zeros((4, 4))
    for rank, other in enumerate(others[:4]):
        neighbours[rank] = [*squash(apart[other], 200), load(other)]

    grid, radar, points = np.zeros((15, 15)), np.zeros((4, 8)), np.arange(-140, 141, 20)
    for dx, dy, _ in offsets[mine | (state.serving == -1)]:
        if max(abs(dx), abs(dy)) < 140:
            grid += np.outer(*(np.maximum(1 - abs(points - d) / 20, 0) for d in (dy, dx)))
    nearest = np.linalg.norm(state.users[:, None, :2] - state.uavs[:, :2], axis=2).min(axis=1)
    for dx, dy, _ in offsets[(state.serving == -1) & (nearest >= 140)]:
        ring = np.searchsorted([140, 250, 450, 800], np.hypot(dx, dy), side="right") - 1
        radar[ring, 4 * (dy < 0) + 2 * (dx < 0) + (abs(dy) > abs(dx))] += 1
    pictures = [(grid / (grid + 2)).ravel(), (radar / (radar + 10)).ravel()]
    return np.concatenate([own, neighbours.ravel(), *pictures])


@st.composite
def layouts(draw):
    """Users, UAVs and a capacity. Small spreads make UAVs compete, and copies make ties."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n_users, n_uavs = draw(st.integers(1, 60)), draw(st.integers(1, 7))
    spread_m = draw(st.sampled_from([5, 40, 100, 500]))
    users = rng.uniform((-spread_m, -spread_m, 1.5), (spread_m, spread_m, 3.5), (n_users, 3))
    uavs = rng.uniform((-spread_m, -spread_m, 22), (spread_m, spread_m, 50), (n_uavs, 3))
    if draw(st.booleans()):
        users = users[rng.integers(max(n_users // 3, 1), size=n_users)]
    if draw(st.booleans()):
        uavs = uavs[rng.integers(max(n_uavs // 2, 1), size=n_uavs)]
    return users, uavs, draw(st.sampled_from([1, 2, 3, 5, 20, 100]))

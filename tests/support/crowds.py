"""Users for the baselines' tests, drawn without the package, and a way to fly policies."""

import numpy as np

TABLE_2_M = ((2, 214), (-500, -151), (-9, -414), (478, 379), (158, -318))


def discs(seed, centres_m=TABLE_2_M, each=40, radius_m=100):
    """(U, 3) users, uniform by area around each centre."""
    rng = np.random.default_rng(seed)
    centres = np.repeat(centres_m, each, axis=0)
    offsets = np.sqrt(rng.random(len(centres))) * np.exp(2j * np.pi * rng.random(len(centres)))
    ground = centres + radius_m * np.column_stack([offsets.real, offsets.imag])
    return np.column_stack([ground, rng.uniform(1.5, 3.5, len(centres))])


def fly(env, policy, steps, seed=0, **options):
    """The rewards of an episode's first steps."""
    observation, _ = env.reset(seed=seed, options=options)
    rewards = []
    for _ in range(steps):
        action, _ = policy.predict(observation)
        assert action in env.action_space
        observation, reward, *_ = env.step(action)
        rewards.append(reward)
    return np.array(rewards)


def in_order(points):
    """Points sorted by x, for comparing fleets whose numbering may differ."""
    points = np.asarray(points)
    return points[np.argsort(points[:, 0])]

"""Simulated weekly counts of the kinds that trip optimisers up."""

import numpy as np


def hard_series(seed, each):
    """`each` series of every kind, with 5 to 300 weeks."""
    random = np.random.default_rng(seed)
    series = []
    for kind in (_young, _rapid_release, _bursts, _spiky, _dump) * each:
        counts = np.zeros(1)
        while counts.sum() < 10 or np.count_nonzero(counts) < 3:
            counts = kind(random, np.arange(int(10 ** random.uniform(0.8, 2.45))) + 0.5)
        series.append(counts)
    return series


def _draw(random, rate, most):
    return random.poisson(rate / rate.sum() * 10 ** random.uniform(1, np.log10(most)))


def _young(random, t):
    return _draw(random, np.exp(t[:25] * random.uniform(-0.1, 0.2)), 100)


def _rapid_release(random, t):
    """Six weeks on each of four channels, then a trickle."""
    levels = np.append(random.uniform(0.2, 1, 4), 0.02)
    return _draw(random, levels[np.minimum(t // 6, 4).astype(int)], 1000)


def _bursts(random, t):
    centres = random.uniform(0, len(t), (random.integers(1, 4), 1))
    widths = 0.5 + len(t) * 10 ** random.uniform(-2.5, -0.5, centres.shape)
    return _draw(random, np.exp(-np.abs(t - centres) / widths).sum(axis=0), 3000)


def _spiky(random, t):
    trend = np.exp(-t / len(t) * random.uniform(-2, 10)) * t ** random.uniform(-0.7, 2)
    return _draw(random, trend * random.gamma(0.3, size=len(t)), 1000)


def _dump(random, t):
    """Old bugs tagged with a new version all land in its first week."""
    counts = _draw(random, np.exp(-3 * t / len(t)), 100)
    counts[0] += random.integers(10, 200)
    return counts

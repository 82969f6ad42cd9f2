"""A slab that absorbs and scatters, by following photons: an answer that owes nothing to the solver."""

import numpy as np


def walked(depth, albedo, asymmetry, normal=False, count=200_000):
    """The share of incident light that is absorbed, which is the emittance."""
    rng = np.random.default_rng(0)
    cosine = np.ones(count) if normal else np.sqrt(rng.random(count))
    place, weight, absorbed = np.zeros(count), 1.0, 0.0
    while cosine.size and weight > 1e-5:
        place = place + cosine * rng.exponential(size=cosine.size)
        inside = (place > 0) & (place < depth)
        place, cosine = place[inside], cosine[inside]
        absorbed += weight * (1 - albedo) * cosine.size / count
        weight *= albedo
        turn, g = 2 * rng.random(cosine.size) - 1, asymmetry
        if g:  # Henyey and Greenstein's law, inverted
            turn = (1 + g**2 - ((1 - g**2) / (1 + g * turn)) ** 2) / (2 * g)
        across = np.sqrt(np.maximum((1 - turn**2) * (1 - cosine**2), 0))
        cosine = cosine * turn + across * np.cos(2 * np.pi * rng.random(cosine.size))
    return absorbed

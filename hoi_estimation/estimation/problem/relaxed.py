"""Where the weight of a relaxed body goes.

A beam on two supports passes a load to each in inverse proportion to its distance. That is also how
a current divides between two resistors, which extends the rule to a tree: each bone is a resistor
of its length, each link's weight a current, and each contact is earthed. So a seat takes all of
the trunk, and shares the legs with the feet.
"""

from functools import lru_cache

import numpy as np

from hoi_estimation.estimation.problem.supports import SITE_HAS_POINT, Supports
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.contacts import SITES
from hoi_estimation.model.skeleton import JOINT_NAMES, JOINTS, PARENTS

_SHORTEST = 0.02
"""In m: of the way from a joint to a site at it."""
_LEANS = np.array([site.leans for site in SITES])
_SITE_AT_JOINT = np.eye(len(JOINTS))[[JOINT_NAMES.index(site.link) for site in SITES]]
_TO_SITE = 1 / np.maximum([np.linalg.norm(site.core.offset) for site in SITES], _SHORTEST)
"""In 1/m: each site's conductance."""


def _skeleton() -> tuple[Floats, Floats]:
    """The bones' Laplacian, and the weight at each joint: half of each link that ends there."""
    laplacian, weights = np.zeros((len(JOINTS), len(JOINTS))), np.zeros(len(JOINTS))
    for index, (joint, parent) in enumerate(zip(JOINTS, PARENTS, strict=True)):
        if joint.parent:
            ends = np.ix_([index, parent], [index, parent])
            laplacian[ends] += np.array([[1, -1], [-1, 1]]) / np.linalg.norm(joint.offset)
        far_end = PARENTS.index(index) if PARENTS.count(index) == 1 else index
        np.add.at(weights, [index, far_end], joint.link.mass / 2)
    return laplacian, weights / weights.sum()


_LAPLACIAN, _WEIGHTS = _skeleton()


def relaxed_share(supports: Supports) -> Floats:
    """(T, body points): the upward force, in body weights. A trunk that leans takes none."""
    bearing = supports.fixed & ~np.outer(supports.leaning, _LEANS)
    of_sites = np.array([_of_sites(tuple(row)) for row in bearing.tolist()])
    return of_sites @ (SITE_HAS_POINT / SITE_HAS_POINT.sum(axis=1, keepdims=True))


@lru_cache(maxsize=256)
def _of_sites(bearing: tuple[bool, ...]) -> Floats:
    """(sites,): the currents g v, where (Laplacian + diag(g)) v = weights."""
    conductances = _TO_SITE * bearing
    if not conductances.any():
        return conductances
    earthed = _LAPLACIAN + np.diag(conductances @ _SITE_AT_JOINT)
    return conductances * (_SITE_AT_JOINT @ np.linalg.solve(earthed, _WEIGHTS))

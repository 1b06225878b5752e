"""Which supports bear the body: those that are still, and either low or needed for balance.

The recogniser knows nothing of them. Each needs firm evidence in some frames, and its contact then
extends over the frames around, for as long as that part stays put.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_opening, find_objects, label

from hoi_estimation.estimation.guesses.contact_rules import REST_RULES as RULES
from hoi_estimation.estimation.guesses.posture import Posture
from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.supports import Supports
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.contacts import (
    BACK,
    BELLY,
    CHEST,
    FOREARMS,
    HANDS,
    HEAD,
    SEAT,
    THIGHS,
)

_FRONT = {SEAT: BELLY, BACK: CHEST}
"""The pelvis and the trunk are each judged as one part, and then named by the side that is down."""


class _Signs(NamedTuple):
    """(T,) each, of one part's touching."""

    sure: Flags
    possible: Flags

    def either(self, other: "_Signs") -> "_Signs":
        return _Signs(self.sure | other.sure, self.possible | other.possible)

    def only(self, frames: Flags) -> "_Signs":
        return _Signs(self.sure & frames, self.possible & frames)


def with_supports(contacts: Supports, knots: Knots) -> Supports:
    """The T frames' `contacts`, with the supports that the knots' motion shows."""
    body, fixed = Posture(knots, contacts), contacts.fixed.copy()
    # Each part is judged with those before it in place.
    for site in np.r_[THIGHS]:
        signs = _lying(body, site, body.floor[:, site]).only(body.is_level(site))
        fixed[:, site] = _touches(body, site, signs)
    fixed[:, SEAT] = _touches(body, SEAT, _pelvis(body, fixed))
    fixed[:, BACK] = _touches(body, BACK, _trunk(body, fixed))
    for site, hand in zip(np.r_[FOREARMS], np.r_[HANDS], strict=True):
        fixed[:, site] = _touches(body, site, _forearm(body, fixed, site, hand))
    under_head = np.where(fixed[:, BACK] & ~body.upright, body.undersides[:, BACK], -np.inf)
    fixed[:, HEAD] = _touches(body, HEAD, _lying(body, HEAD, under_head))

    leaning, said = fixed[:, BACK] & body.upright, knots.evidence.fixed
    for (rear, front), turned in zip(_FRONT.items(), (body.prone, body.face_down), strict=True):
        told = np.maximum(said[:, rear], said[:, front]) > 0.5
        turned = np.where(told, said[:, front] > said[:, rear], turned)
        found = fixed[:, [rear]] & np.column_stack([~turned, turned])
        fixed[:, [rear, front]] = found & (said[:, [rear, front]] > 0)
    return replace(contacts, fixed=fixed, leaning=leaning)


def _pelvis(body: Posture, fixed: Flags) -> _Signs:
    """It lies on the floor, where each thigh that does so vouches for it; or the person sits."""
    vouched = RULES.vouched * fixed[:, THIGHS].sum(axis=1)
    lying = _lying(body, SEAT, body.floor[:, SEAT] + vouched)
    # Hands at the height of a seat or its armrests are no reason to think that there is none.
    others = fixed.copy()
    others[:, HANDS] &= (body.hands_above_seat < -RULES.limb_at_floor) | ~body.on_feet[:, None]
    sitting = _needed(body, others, SEAT, RULES.seat_tilts)
    return lying.either(_Signs(sitting.sure & ~body.hanging, sitting.possible).only(body.lap_is_up))


def _forearm(body: Posture, fixed: Flags, site: int, hand: int) -> _Signs:
    """It lies on the floor, or on what its hand is on; or the person leans on it."""
    beside_hand = fixed[:, hand] & ~body.upright
    surface = np.where(beside_hand, body.undersides[:, hand], body.floor[:, site])
    # On all fours the far arm is hidden and often misplaced, so the two are judged together.
    gap = (body.undersides[:, FOREARMS] - body.undersides[:, HANDS]).mean(axis=1)
    on_all_fours = fixed[:, HANDS].all(axis=1) & body.face_down
    surface = np.where(on_all_fours, body.undersides[:, site] - gap, surface)
    lying = _lying(body, site, surface, strict=np.zeros_like(beside_hand))
    propped = _needed(body, fixed, site, RULES.lean_tilts, RULES.shortest_lean)
    propped = propped.only(body.is_level(site) & (body.speeds[:, site] < RULES.at_rest))
    propped = propped.only(body.on_feet | ~body.hanging)
    # A straight arm that reaches along the floor bears on its hand, unless the person lies.
    props = body.is_bent(site) | (fixed[:, BACK] & ~body.upright)
    return lying.either(propped).only(props & ~body.contacts.on_tool[:, hand])


def _trunk(body: Posture, fixed: Flags) -> _Signs:
    """It lies on the floor, or on the bench that the pelvis is on; or the person leans back."""
    on_bench = fixed[:, SEAT] & (body.prone == body.face_down)
    surface = np.where(on_bench, body.undersides[:, SEAT], body.floor[:, BACK])
    leaning = _needed(body, fixed, BACK, RULES.lean_tilts, RULES.shortest_lean)
    # A hand may pull the body up; and what stops a fall forwards is an arm.
    unaided = ~fixed[:, HANDS].any(axis=1) & ~body.tips_forwards(fixed)
    return _lying(body, BACK, surface).either(leaning.only(unaided))


def _lying(body: Posture, site: int, surface: Floats, strict: Flags | None = None) -> _Signs:
    """A part that is down on a surface of these heights. A plank passes close over the floor."""
    strict = body.braced if strict is None else strict
    gap, speed = body.undersides[:, site] - surface, body.speeds[:, site]
    down = _lasting((gap < RULES.down) & (speed < RULES.still), body, RULES.shortest)
    pressed = _lasting((gap < RULES.pressed) & (speed < RULES.at_rest), body, RULES.shortest_lean)
    signs = _Signs(np.where(strict, pressed, down), (gap < RULES.near) & (speed < RULES.settling))
    # Far under the feet's floor is a wrong pose. With no foot down, the floor is only a guess.
    return signs.only(np.where(body.on_feet, gap > -RULES.limb_at_floor, ~body.hanging))


def _needed(
    body: Posture, fixed: Flags, site: int, tilts: float, seconds: float = RULES.shortest
) -> _Signs:
    """A part without which the body would tip over, even if the vertical were off by `tilts`
    deviations. It stays in contact while it is of use, and a seat also while the hips rest."""
    overhang, speed = body.overhang(fixed), body.speeds[:, site]
    needed = overhang > RULES.overhang + tilts * body.doubt_of_balance
    if needed.any():
        with_it = fixed.copy()
        with_it[:, site] = True
        needed &= body.overhang(with_it) < overhang - RULES.relief
    sure = _lasting(needed & (speed < RULES.still), body, seconds)
    # Nobody leaves a support that they cannot do without, though they may shift on it.
    of_use = (overhang > 0) & (speed < RULES.settling + RULES.shifting * overhang.clip(max=1))
    return _Signs(sure, of_use | ((speed < RULES.at_rest) & (site == SEAT)))


def _lasting(flags: Flags, body: Posture, seconds: float) -> Flags:
    """The stretches of at least this time, or of all of a shorter window."""
    count = min(body.knots.evidence.filter_size(seconds)[0], len(flags))
    return binary_opening(flags, np.ones(count)) if flags.any() else flags


def _touches(body: Posture, site: int, signs: _Signs) -> Flags:
    """(T,): the stretches in which contact is possible, if it is sure in some frame of them.

    What an earlier window found counts as sure, and so does what the user thinks likely.
    """
    sides, knots = [site, _FRONT.get(site, site)], body.knots
    said, before = knots.evidence.fixed[:, sides].max(axis=1), knots.supports.fixed[:, sides]
    sure = signs.sure | (said > 0.5) | (before[1:] | before[:-1]).any(axis=1)
    touches = np.zeros_like(sure)
    if sure.any():
        possible = signs.possible | ((said > 0.5) & (body.speeds[:, site] < RULES.settling))
        for (frames,) in find_objects(label(possible)[0]):
            if sure[frames].any():
                heights = body.undersides[frames, site]
                touches[frames] = heights < np.median(heights[sure[frames]]) + RULES.lifted
    return (touches & (said > 0)) | (said == 1)

"""Which hands carry a box: a hidden Markov model on the corners that move with each hand.

A box's endpoints are the places where it is held: the two hands, or the one hand twice. They are
unseen while it is not carried.
"""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from hoi_estimation.model.arrays import Flags, Floats, Indices
from hoi_estimation.model.observation import USUAL_STEP, Endpoints, Frame, Keypoints, Observation
from hoi_estimation.perception.box.corners import REACH, SPAN, CornerTracker, Moves, hand_pixels
from hoi_estimation.perception.box.grips import with_box_grips
from hoi_estimation.perception.crop import CROP_METRES, CropTracker


@dataclass(frozen=True)
class _Rules:
    """Moves are in m over `corners.SPAN`. Odds are natural logarithms, for 1/25 s of footage.

    Chosen on two clips of a toolbox, and checked on barbell lifts and on empty hands.
    """

    moving: float = 0.01
    """A corner that moves less says nothing of a hand."""
    at_rest: float = 0.003
    """A box in the hands sways by more than this."""
    hand_error: float = 0.025
    turning: float = 0.5
    """A corner follows a hand if their moves differ by less than the first, plus this share of the
    larger. A box turns as it is carried."""
    clear_move: float = 0.06
    """Of a hand, which then must take a box along if it holds one."""
    stray_corners: float = 4.0
    """Those of shadows and clothes: this many followers leave the odds even."""
    most_odds: float = 1.5
    resting_odds: float = 0.7
    """Against being carried, for a box that has come down and is at rest."""
    unproven_odds: float = 0.005
    """The same with no evidence either way, so that a carry is as short as it can be."""
    lift_odds: float = 5.0
    change_odds: float = 3.0
    """Against picking up or putting down, and against each hand's joining or leaving."""
    clearance: float = 0.025
    """In m from where it stood. Until then it may only be rocking."""
    least_carry: float = 0.15
    least_time: float = 2.0
    """In m and s: what moves with the hands for less than both may be a lid."""
    gap: float = 0.5
    """In s without the person, after which the corners are forgotten."""


_RULES = _Rules()
_STATES = np.array([[False, False], [True, False], [False, True], [True, True]])
"""Whether the left and the right hand carry the box."""
_CARRIED = _STATES.sum(axis=1) > 0
_CHANGE_COSTS = np.where(
    _CARRIED[:, None] != _CARRIED,
    _RULES.lift_odds,
    _RULES.change_odds * (_STATES[:, None] != _STATES).sum(axis=2),
)
_FIRST_COSTS = _CARRIED * _RULES.change_odds
_SURE = 0.95
"""The confidence of a box's endpoints, and the probability of a grip on it."""


@dataclass(frozen=True)
class _Look:
    """What one frame tells."""

    time: float
    step: float
    """In s since the last."""
    hands: Floats
    """(2, 2) in pixels."""
    odds: Floats
    """(2,): that each hand carries."""
    move: Floats
    """(2,) in m: the box's over the last SPAN; zero if nothing follows a hand."""

    def endpoints(self, state: int) -> Endpoints:
        if not _CARRIED[state]:
            return Endpoints.unseen(self.time)
        return Endpoints(self.time, self.hands[_STATES[state]][[0, -1]], np.full(2, _SURE))


class BoxDetector:
    """Finds the box that the person in one stream carries, once it has moved `least_carry`."""

    def __init__(self, whole_clip: bool = False) -> None:
        self._whole_clip, self._crops = whole_clip, CropTracker()
        self._looks: list[_Look] = []
        self._time = -np.inf
        self._start()

    def _start(self) -> None:
        self._corners, self._costs = CornerTracker(), _FIRST_COSTS
        self._came_down = True
        self._carry = _Carry()

    def detect(self, frame: Frame, keypoints: Keypoints) -> Endpoints:
        """The places where the box is held in the next frame."""
        if not keypoints.found:
            return Endpoints.unseen(frame.time)
        step, self._time = frame.time - self._time, frame.time
        if not 0 < step < _RULES.gap:
            self._start()
            step = USUAL_STEP
        scale = self._crops.follow(keypoints).side / CROP_METRES
        odds, move = self._weigh(self._corners.follow(frame, keypoints, scale))
        hands = hand_pixels(keypoints.pixels, keypoints.confidence)
        look = _Look(frame.time, step, hands, odds, move)
        if self._whole_clip:
            self._looks.append(look)

        self._costs = (self._costs + _CHANGE_COSTS).min(axis=1) - _STATES @ odds * step / USUAL_STEP
        state = int(self._costs.argmin())
        if not (_CARRIED[state] or (odds > 0).any()):
            self._carry = _Carry()
        self._carry.add(look)
        return look.endpoints(state if self._carry.is_real else 0)

    def in_hindsight(self, clip: list[Observation]) -> list[Observation]:
        """The whole clip's observations, with each carry from its very start."""
        looks = self._looks
        if not looks:
            return clip
        steps = np.array([look.step for look in looks])
        # The move that is measured half a SPAN later is centred on the frame.
        late = round(SPAN / 2 / np.median(steps))
        centred = [looks[min(t + late, len(looks) - 1)] for t in range(len(looks))]
        odds = np.array([look.odds for look in centred])
        states = _likeliest_states(odds * steps[:, None] / USUAL_STEP)
        for carried, group in groupby(range(len(looks)), key=_CARRIED[states].__getitem__):
            if carried:
                rows = list(group)
                states[rows] *= _off_its_support(centred, rows[0], rows[-1] + 1)
        ends = map(_Look.endpoints, looks, states)
        return [
            with_box_grips(replace(seen, endpoints=next(ends))) if seen.keypoints.found else seen
            for seen in clip
        ]

    def _weigh(self, moves: Moves) -> tuple[Floats, Floats]:
        """The odds that each hand carries, and the box's move."""
        sizes, of_hands = np.linalg.norm(moves.corners, axis=1), np.linalg.norm(moves.hands, axis=1)
        near = np.linalg.norm(moves.offsets, axis=2) < REACH
        allowed = _RULES.hand_error + _RULES.turning * np.maximum(sizes, of_hands[:, None])
        alike = np.linalg.norm(moves.corners - moves.hands[:, None], axis=2) < allowed
        follows = near & alike & (sizes > _RULES.moving)
        followers = follows.any(axis=0)
        odds = np.log((1 + follows.sum(axis=1)) / (1 + _RULES.stray_corners))

        move = np.zeros(2)
        if (odds > 0).any():
            self._corners.keep(followers & (sizes > _RULES.hand_error))
            move = np.median(moves.corners[followers], axis=0)
            if abs(move[1]) > _RULES.moving:
                self._came_down = bool(move[1] > 0)

        # That nothing follows a hand tells only as far as a box would be seen to: because the hand
        # moves in the open, or because the box is in view and the two move apart.
        hand_moves = np.minimum(of_hands / _RULES.clear_move, 1) ** 2
        of_box = followers | (moves.of_box & near.any(axis=0))
        telling = moves.in_view**2 * hand_moves
        resting = False
        if of_box.sum() > _RULES.stray_corners:
            telling = np.maximum(hand_moves, (odds > 0).any())
            resting = self._came_down and np.median(sizes[of_box]) < _RULES.at_rest
        odds = np.where(odds > 0, np.minimum(odds, _RULES.most_odds), telling * odds)
        return odds - (_RULES.resting_odds if resting else _RULES.unproven_odds), move


class _Carry:
    """How far and for how long something has moved with the hands."""

    def __init__(self) -> None:
        self.travel, self._seconds = np.zeros(2), 0.0
        self.is_real = False

    def add(self, look: _Look) -> None:
        self.travel = self.travel + look.move * look.step / SPAN
        self._seconds += look.step * look.move.any()
        far = np.linalg.norm(self.travel) > _RULES.least_carry
        self.is_real |= bool(far or self._seconds > _RULES.least_time)


def _off_its_support(looks: list[_Look], first: int, stop: int) -> Flags:
    """For each frame of a carry, whether the box has left where it stood, and not yet arrived."""
    carry, travel = _Carry(), []
    for look in looks[first:stop]:
        carry.add(look)
        travel.append(carry.travel)
    path = np.array(travel)
    left = _away(path, at_edge=first == 0)
    arriving = _away(path[::-1] - path[-1], at_edge=stop == len(looks))[::-1]
    return carry.is_real & left & arriving


def _away(path: Floats, at_edge: bool) -> Flags:
    """(T,): whether a (T, 2) path, which starts from zero, has cleared its start.

    At the edge of a clip, a still box may be held. It is, unless it then goes upwards.
    """
    distance = np.linalg.norm(path, axis=1)
    across, down = path[np.argmax(distance > _RULES.least_carry / 2)]
    held = at_edge and -down < abs(across)
    return np.logical_or.accumulate(distance > _RULES.clearance) | held


def _likeliest_states(odds: Floats) -> Indices:
    """Viterbi's path through _STATES, for (T, 2) odds."""
    costs, came_from = _FIRST_COSTS, []
    for row in odds:
        options = costs + _CHANGE_COSTS
        came_from.append(options.argmin(axis=1))
        costs = options.min(axis=1) - _STATES @ row
    path = [costs.argmin()]
    for choices in came_from[:0:-1]:
        path.append(choices[path[-1]])
    return np.array(path[::-1])

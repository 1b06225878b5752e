from dataclasses import replace

import numpy as np
import pytest

from hoi_estimation.formats.config.tool_file import load_tool
from hoi_estimation.model.contacts import HANDS, KNEES, NECK, SOLES, TOES
from hoi_estimation.model.observation import Endpoints, Keypoints
from hoi_estimation.model.points import MARKERS
from hoi_estimation.model.series import interpolate
from hoi_estimation.model.settings import Settings
from hoi_estimation.perception.contacts.cues import Cues
from hoi_estimation.perception.contacts.recognizer import ContactRecognizer
from hoi_estimation.perception.pipeline import Perception
from sample_person import TRUTH, frames, true_keypoints
from training.scenes.actions import random_motion

HAMMER = load_tool(Settings(tool="hammer"))
both_forms = pytest.mark.parametrize("whole_clip", [False, True])


def cues_of(person):
    return Cues.of(person, None, Endpoints.unseen(person.time)) if person.found else None


def recognise(keypoints, tool=None, whole_clip=False):
    recognizer = ContactRecognizer(tool, whole_clip)
    ready = [c for k in keypoints for c in recognizer.push(k.time, cues_of(k))]
    contacts = ready + recognizer.flush()
    assert [c.time for c in contacts] == [k.time for k in keypoints]
    return np.array([c.fixed for c in contacts]), np.array([c.tool for c in contacts])


def feet(fixed):
    return fixed[:, SOLES] + fixed[:, TOES]


def filmed(action, rate=25, pixels_per_metre=200):
    """Keypoints of a motion that training has not seen, and its true contacts."""
    motion = random_motion(np.random.default_rng(12345), action, 100)
    clock = np.arange(len(motion.poses)) / 25
    times = np.arange(0, clock[-1], 1 / rate)
    points = interpolate(clock, motion.body.positions(motion.poses, MARKERS), times)
    pixels = pixels_per_metre * points @ [[0.8, 0], [0.6, 0], [0, -1]]
    trust = np.full(len(MARKERS), 0.8)
    keypoints = [Keypoints(t, p, trust, r) for t, p, r in zip(times, pixels, points, strict=True)]
    return keypoints, motion.fixed[(times * 25).round().astype(int)]


@both_forms
@pytest.mark.parametrize("action", ["pull_up", "jump", "kneel", "idle"])
def test_contacts_follow_the_motion(action, whole_clip):
    keypoints, truth = filmed(action)
    fixed, _ = recognise(keypoints, whole_clip=whole_clip)
    assert ((feet(fixed) > 0.5) == feet(truth)).mean() > 0.9
    for sites in (KNEES, HANDS):
        assert ((fixed[:, sites] > 0.5) == truth[:, sites]).mean() > 0.9


@both_forms
@pytest.mark.parametrize(("rate", "pixels_per_metre"), [(12, 40), (120, 900)])
def test_rate_and_size_do_not_matter(rate, pixels_per_metre, whole_clip):
    keypoints, truth = filmed("jump", rate, pixels_per_metre)
    said = feet(recognise(keypoints, whole_clip=whole_clip)[0]) > 0.5
    assert said[feet(truth)].mean() > 0.9
    assert said[~feet(truth)].mean() < 0.35


@both_forms
def test_hands_that_hold_a_tool_are_never_a_support(whole_clip):
    fixed, tool = recognise(true_keypoints(), HAMMER, whole_clip)
    assert tool[:, HANDS].min() > 0.5 > fixed[:, HANDS].max()
    assert fixed[:, :NECK].min() > 0 and (fixed + tool).max() < 1 and feet(fixed).max() < 1
    assert not tool[:, : HANDS.start].any() and not (fixed + tool)[:, NECK].any()
    fixed, tool = recognise(true_keypoints(), None, whole_clip)
    assert fixed[:, HANDS].max() < 0.5 and not tool.any()


def test_a_mirrored_person_has_mirrored_contacts():
    keypoints, twins = filmed("vault")[0], [0, *np.arange(1, 23).reshape(-1, 2)[:, ::-1].flat]
    mirrored = [replace(k, pixels=k.pixels[twins] * (-1, 1)) for k in keypoints]
    fixed, other = (recognise(k, whole_clip=True)[0] for k in (keypoints, mirrored))
    np.testing.assert_allclose(fixed[:, :9], other[:, [1, 0, 3, 2, 5, 4, 7, 6, 8]], atol=1e-4)


@both_forms
def test_gaps_and_time_going_back_lose_no_frame(whole_clip):
    keypoints = true_keypoints()[:40]
    for index in (0, 5, *range(10, 30)):
        keypoints[index] = Keypoints.nobody(keypoints[index].time)
    fixed, _ = recognise(keypoints * 2, whole_clip=whole_clip)
    np.testing.assert_allclose(fixed[:40], fixed[40:])
    assert feet(fixed)[30:40].min() > 0.5


@pytest.mark.parametrize(("whole_clip", "most_waiting"), [(False, 2), (True, 125)])
def test_the_delay_is_bounded(whole_clip, most_waiting):
    recognizer, person, waiting = ContactRecognizer(None, whole_clip), true_keypoints()[0], 0
    for time in np.arange(300) / 25:
        ready = recognizer.push(time, cues_of(replace(person, time=time)))
        waiting += 1 - len(ready)
        assert waiting <= most_waiting


@both_forms
def test_the_sample_from_pixels(whole_clip):
    footage = frames()[:16]
    observations = list(Perception(Settings(), HAMMER, whole_clip).observe(footage))
    assert [o.time for o in observations] == [frame.time for frame in footage]
    assert feet(np.array([o.contacts.fixed for o in observations])).min() > 0.5
    assert min(o.contacts.tool[HANDS].min() for o in observations) > 0.5
    assert any(o.endpoints.confidence.all() for o in observations)


def test_the_users_measurements_pass_through():
    keypoints, ends = true_keypoints()[:3], TRUTH["tool_endpoints_2d"]
    endpoints = [Endpoints(k.time, ends[i], np.ones(2)) for i, k in enumerate(keypoints)]
    observations = Perception(Settings(), HAMMER, True, keypoints, endpoints).observe(frames()[:3])
    for observation, person, tool in zip(observations, keypoints, endpoints, strict=True):
        assert observation.keypoints is person and observation.endpoints is tool

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from efficientnet_lite_pytorch import EfficientNet

from hoi_estimation.model.observation import Keypoints
from hoi_estimation.perception import encoder
from hoi_estimation.perception.crop import CROP_SIZE, PADDING, Crop, CropTracker, crop_around
from hoi_estimation.perception.encoder import CHANNELS, STRIDES, Backbone, Encoder
from hoi_estimation.perception.imagenet_weights import imagenet_weights
from sample_person import TRUTH, frames, true_keypoints


@pytest.mark.parametrize("side", [100, 300, 700, 1500])
def test_a_spot_is_cut_where_the_geometry_says(side):
    image = np.zeros((2000, 2000, 3), np.uint8)
    image[1010:1021, 970:981] = 255
    crop = Crop(np.array([1000.3, 990.6]), side)
    weights = crop.cut(image)[..., 0].astype(float)
    found = (np.indices(weights.shape)[::-1] * weights).sum((1, 2)) / weights.sum()
    assert found == pytest.approx(crop.from_image(np.array([975, 1015])), abs=0.15)
    assert crop.to_image(found) == pytest.approx([975, 1015], abs=0.8)


def test_outside_the_image_is_grey():
    cut = Crop(np.zeros(2), 100).cut(np.zeros((80, 80, 3), np.uint8))
    assert tuple(cut[10, 10]) == PADDING
    assert not cut[200, 200].any()


def test_the_crop_holds_the_person_and_a_swung_hammer():
    tracker = CropTracker()
    for person, ends in zip(true_keypoints(), TRUTH["tool_endpoints_2d"], strict=True):
        pixels = tracker.follow(person).from_image(np.vstack([person.pixels, ends]))
        assert pixels.min() > 0
        assert pixels.max() < CROP_SIZE


def test_the_scale_is_steadied_but_starts_afresh_when_time_goes_back():
    person, tracker = replace(true_keypoints()[0], time=5.0), CropTracker()
    side = tracker.follow(person).side
    twice = replace(person, time=5.04, pixels=2 * person.pixels)
    assert side < tracker.follow(twice).side < 1.1 * side
    assert tracker.follow(replace(twice, time=0.0)).side == pytest.approx(2 * side)


def test_one_keypoint_is_enough_for_a_crop():
    person = true_keypoints()[0]
    crop = crop_around(replace(person, confidence=np.eye(len(person.pixels))[0]))
    assert crop.centre == pytest.approx(person.pixels[0])
    assert crop.side > 0


def test_features_have_the_stated_shapes_and_need_a_person():
    encode = Encoder().encode
    assert encode(frames()[0], Keypoints.nobody(0.0)) is None
    maps = encode(frames()[0], true_keypoints()[0]).maps
    sides = [CROP_SIZE // stride for stride in STRIDES]
    assert [m.shape for m in maps] == [(1, c, s, s) for c, s in zip(CHANNELS, sides, strict=True)]


def test_folding_the_batch_norms_changes_nothing_and_half_precision_little(monkeypatch):
    # The original pads unevenly for an even size, and as we do for an odd one.
    whole = EfficientNet.from_name("efficientnet-lite0", image_size=65).eval()
    whole.load_state_dict(imagenet_weights())
    image = torch.from_numpy(frames()[0].image[200:265, 280:345].copy())[None]
    with torch.no_grad():
        maps = whole._bn0(whole._conv_stem((image.permute(0, 3, 1, 2).float() - 127) / 128))
        expected = torch.nn.Sequential(torch.nn.ReLU6(), *whole._blocks[:11])(maps)
    assert (Backbone()(image)[-1] - expected).std() < 0.2 * expected.std()
    monkeypatch.setattr("hoi_estimation.perception.encoder.FAST_TYPE", torch.float32)
    torch.testing.assert_close(Backbone()(image)[-1], expected, atol=2e-3, rtol=0)


@pytest.mark.parametrize(
    "operators",
    [
        SimpleNamespace(),
        SimpleNamespace(_convolution_pointwise=lambda maps: maps),
        SimpleNamespace(_convolution_pointwise=lambda *given: torch.conv2d(*given[:3], 2, 1)),
    ],
    ids=["is gone", "takes other arguments", "does not clip"],
)
def test_a_layer_is_right_when_torchs_private_operator(operators, monkeypatch):
    torch.manual_seed(0)
    convolution, norm = torch.nn.Conv2d(3, 8, 3, 2, 1), torch.nn.BatchNorm2d(8).eval()
    maps = 10 * torch.randn(1, 3, 9, 9)
    expected = torch.nn.functional.relu6(norm(convolution(maps)))
    monkeypatch.setattr(encoder, "FAST_TYPE", torch.bfloat16)
    monkeypatch.setattr(encoder, "_can_fuse", encoder._can_fuse.__wrapped__)
    monkeypatch.setattr(torch.ops, "mkldnn", operators)
    layer = encoder._Convolution(convolution, norm, clipped=True).bfloat16()
    torch.testing.assert_close(layer(maps.bfloat16()).float(), expected, atol=0.2, rtol=0)


@pytest.mark.skipif(not torch.backends.mkldnn.is_available(), reason="needs oneDNN")
def test_the_private_operator_is_taken_where_it_works():
    assert encoder._can_fuse(encoder.FAST_TYPE)

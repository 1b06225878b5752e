import numpy as np

from estimation.staged import BODY, FEET, estimate, force, observe, standing


def test_a_neck_on_a_fixture_holds_up_someone_who_leans_back_on_it():
    result = estimate(observe(standing(10, pelvis_pitch=-20, ankle_flexion=-17), [*FEET, "neck"]))
    assert result.contact_states[:, -1].all() and not result.contact_on_tool.any()
    assert np.linalg.norm(force(result, ["neck"]), axis=1).min() > 0.15 * BODY.weight
    assert np.abs(result.residual_wrench).max() < 0.05 * BODY.weight

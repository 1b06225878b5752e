"""Blows and a carried box in real clips: python -m benchmarks.loads

The true frames are model-labelled, from the pictures alone.
"""

from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import typer

from hoi_estimation import api
from hoi_estimation.model.contacts import HANDS
from hoi_estimation.model.skeleton import GRAVITY
from training.data import data_folder

BLOWS = {
    "footage/tools/sledgehammer_1_rear.avi": ("hammer", [40]),
    "footage/tools/sledgehammer_2_front.avi": ("hammer", [32]),
    "footage/tools/sledgehammer_3_front.avi": ("hammer", [24]),
    "footage/tools/sledgehammer_4_side.avi": ("hammer", [31]),
    "footage/tools/axe_splitting_wood_snow.mp4": ("axe", [143]),
    "tool_videos/golf_front_indoor.mp4": ("club", []),
    "tool_videos/golf_front_phone.mp4": ("club", []),
    "tool_videos/golf_front_dark.mp4": ("club", []),
    "tool_videos/golf_downline.mp4": ("club", []),
}
"""Each clip's kind of tool, and the frames of its blows."""
BOXES = {
    "footage/tools/quick_lift_toolbox_comfi.mp4": (slice(0, 40), slice(42, 95)),
    "footage/tools/pick_toolbox_comfi.mp4": (slice(0, None), slice(0, 0)),
}
"""The frames before the box starts to rise, and those in which it is clear of any support. In the
second clip only its lid is raised."""


def _estimate(clip: str, tool: str, online: bool, keypoints: Path | None) -> api.Result:
    source = data_folder(str(Path(clip).parent)) / Path(clip).name
    given = keypoints / source.stem / "keypoints.csv" if keypoints else None
    options = api.Options(online=online, media=False, rotate=0, keypoints=given)
    with TemporaryDirectory() as scratch:
        return api.estimate(source, Path(scratch) / "result", api.Settings(tool=tool), options)


def main(only: str = "*", online: bool = False, keypoints: Path | None = None) -> None:
    """Print a line a clip. `keypoints` is a folder of earlier results, whose keypoints are used."""
    for clip, (tool, true) in BLOWS.items():
        if fnmatch(Path(clip).stem, only):
            result = _estimate(clip, tool, online, keypoints)
            found = [f"frame {b.frame}, {b.impulse:.1f} N s" for b in result.summary.blows]
            forces = np.linalg.norm(result.trajectory.tool_ground_forces, axis=2)
            peak = f"{np.nanmax(forces):.0f} N in frame {np.nanargmax(forces) // 2}"
            print(f"{Path(clip).stem}: true {true}, found {found}, most force {peak}", flush=True)
    for clip, (before, carried) in BOXES.items():
        if fnmatch(Path(clip).stem, only):
            motion = _estimate(clip, "box", online, keypoints).trajectory
            weight = motion.scene.tool_mass * GRAVITY
            on_hands = 100 * motion.contact_wrenches[:, HANDS, :3].sum(axis=1) / weight
            line = f"before the lift at most {np.nanmax(np.abs(on_hands[before])):.0f}%"
            if len(load := -on_hands[carried, 2]):
                line += f", carried {load.mean():.0f}% ({load.min():.0f} to {load.max():.0f})"
            print(f"{Path(clip).stem}: of the box's weight, {line}", flush=True)


if __name__ == "__main__":
    typer.run(main)

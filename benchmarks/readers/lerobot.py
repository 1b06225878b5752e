"""LeRobot opens a dataset and gives a batch: python -m benchmarks.readers.lerobot FOLDER"""

import sys
from pathlib import Path

import torch
from lerobot.datasets.lerobot_dataset import LeRobotDataset
from torch.utils.data import DataLoader

BATCH, CHUNK = 32, 10


def main(folder: Path) -> None:
    """Ask for chunks of actions, as LeRobot's policies do."""
    fps = LeRobotDataset("local/hoi", folder).fps
    ahead = {"observation.state": [0, 1 / fps], "action": [step / fps for step in range(CHUNK)]}
    dataset = LeRobotDataset("local/hoi", folder, delta_timestamps=ahead)
    torch.manual_seed(0)
    batch = next(iter(DataLoader(dataset, BATCH, shuffle=True)))

    for key, feature in dataset.features.items():
        assert batch[key].isfinite().all(), key
        if feature["names"]:
            assert batch[key].shape[-1] == len(feature["names"]), key
            assert dataset.meta.stats[key]["mean"].shape == feature["shape"], key
    inside = ~batch["observation.state_is_pad"][:, 1]
    assert torch.equal(batch["action"][inside, 0], batch["observation.state"][inside, 1])
    last = dataset.meta.episodes[-1]
    alone = LeRobotDataset("local/hoi", folder, episodes=[last["episode_index"]])
    assert (len(alone), [alone[0]["task"]]) == (last["length"], last["tasks"])

    print(f"{dataset.num_episodes} episodes, {len(dataset)} frames at {fps} Hz")
    print(f"The last is from {last['source']}: {alone[0]['task']}")
    for key in dataset.features:
        print(f"  {key}: {tuple(batch[key].shape)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

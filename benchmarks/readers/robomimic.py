"""robomimic opens a dataset and gives a batch: python -m benchmarks.readers.robomimic FILE"""

import sys

from robomimic.utils import obs_utils
from robomimic.utils.dataset import SequenceDataset
from torch.utils.data import DataLoader

OBSERVATIONS = ["joint_positions", "tool_pose", "contacts", "wrenches"]


def main(path: str) -> None:
    """Read each mask as robomimic's training does."""
    obs_utils.initialize_obs_utils_with_obs_specs({"obs": {"low_dim": OBSERVATIONS}})
    for mask in ("train", "valid"):
        dataset = SequenceDataset(
            path,
            OBSERVATIONS,
            ("actions", "rewards", "dones"),
            seq_length=10,
            hdf5_cache_mode="low_dim",
            filter_by_attribute=mask,
        )
        batch = next(iter(DataLoader(dataset, 32, shuffle=True)))
        assert batch["actions"].abs().max() <= 1
        assert all(batch["next_obs"][key].isfinite().all() for key in OBSERVATIONS)
        shape = tuple(batch["actions"].shape)
        print(f"{mask}: {dataset.n_demos} demos, {len(dataset)} samples, actions {shape}")


if __name__ == "__main__":
    main(sys.argv[1])

"""Where the real footage and measurements are."""

import os
from pathlib import Path

from hoi_estimation.errors import InputError


def data_folder(name: str) -> Path:
    """A folder of $HOI_DATA."""
    folder = Path(os.environ.get("HOI_DATA", "")) / name
    if not folder.is_dir():
        raise InputError(f"No folder {name!r} in HOI_DATA. Set HOI_DATA to the data's folder.")
    return folder

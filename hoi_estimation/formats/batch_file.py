"""batch.csv: one row for each clip of a batch."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field, ValidationError

from hoi_estimation.errors import InputError
from hoi_estimation.formats.atomic import whole_file

FILE_NAME = "batch.csv"


class BatchRow(BaseModel):
    """`clip` names the result's folder, beside the table. `quality` is that of its summary."""

    clip: str
    status: Literal["done", "failed"]
    quality: float = Field(0.0, ge=0, le=1)
    frames: int = 0
    warnings: str = ""
    error: str = ""
    input: str
    format_version: int = Field(1, ge=1, le=1)

"""The standard deviation of every term; its weight is one over that."""

from pydantic import BaseModel, ConfigDict


class Deviations(BaseModel):
    """Each holds for 1/25 s of video, so it means the same at any rate, resolution and mass."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

"""The base of everything that a user writes as keys and values."""

from pydantic import BaseModel, ConfigDict


class Strict(BaseModel):
    """Unchangeable, with no unknown key and no number that is not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

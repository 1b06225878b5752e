"""A tool: a rigid stick from its handle end to its head, or a compact load such as a box."""

from typing import Literal

from pydantic import Field, model_validator

from hoi_estimation.model.strict import Strict


class Tool(Strict):
    """A kind of tool, as in its YAML file. Places are shares of the length from the handle end."""

    name: str = Field(min_length=1, max_length=64)
    shape: Literal["stick", "box"] = Field("stick", description="A box has only a mass and a size")
    mass: float = Field(ge=0.05, le=600, description="Mass in kg")
    length: float = Field(ge=0.1, le=5, description="Usual length in m")
    min_length: float = Field(ge=0.1, le=5, description="Least length in m")
    max_length: float = Field(ge=0.1, le=5, description="Greatest length in m")
    centre_of_mass: float = Field(0.5, ge=0, le=1, description="Place of the centre of mass")
    gyration: float = Field(0.29, gt=0, le=0.5, description="Radius of gyration over length")
    acceleration: float = Field(20, ge=1, le=1000, description="Usual, of its ends, in m/s^2")
    handle: tuple[float, float] = Field((0, 1), description="First and last place of a hand")
    grip: Literal["sliding", "fixed"] = Field("sliding", description="Whether the hands slide")
    symmetric: bool = Field(False, description="Whether the two ends are alike")
    rests_on_neck: bool = Field(False, description="Whether it can be carried behind the neck")
    one_handed: bool = Field(False, description="Whether only one hand holds it at a time")
    slides: bool = Field(False, description="Whether its head is pushed along the ground")
    end_radii: tuple[float, float] = Field(
        (0.02, 0.02), description="Height in m of the handle end and the head when on the ground"
    )

    @property
    def is_box(self) -> bool:
        """Whether it is carried close in the hands, and has no ends of its own."""
        return self.shape == "box"

    @model_validator(mode="after")
    def _check_ranges(self) -> "Tool":
        if not self.min_length <= self.length <= self.max_length:
            raise ValueError("length must lie between min_length and max_length")
        if not 0 <= self.handle[0] < self.handle[1] <= 1:
            raise ValueError("handle must be two rising places between 0 and 1")
        if not all(0 <= radius <= 1 for radius in self.end_radii):
            raise ValueError("end_radii must be between 0 and 1 m")
        return self

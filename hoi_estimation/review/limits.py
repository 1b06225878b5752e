"""Where each warning begins. Chosen on the Parkour, tool and everyday clips of the benchmarks."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Each lies beyond what clips that were estimated well reach for long."""

    persistence: float = 0.2
    """s: a symptom that lasts less is a blow or a flicker, and is not named."""
    leap: float = 0.5
    """m: the hips move less between two frames, besides what `top_speed` allows."""
    top_speed: float = 12.0
    """m/s: a sprinter's."""
    misfit: float = 0.12
    """m at the person's distance: from the keypoints to the body, on average."""
    trunk_room: float = 0.18
    """m: a shoulder or hip nearer to the picture's border is of a body that the border cuts. From
    eleven clips, cropped further and further."""
    room: float = 0.07
    """m: the same for the face and the legs."""
    residual_force: float = 0.25
    """Body weights."""
    residual_moment: float = 0.25
    """Body weights times m: the weight borne a foot's length outside its support."""
    tool_residual: float = 0.5
    """Of the tool's own weight or, if that is more, of the force on it."""
    fewest_flight_frames: int = 6
    """A parabola through fewer says little."""
    slowest_fall: float = 0.45
    fastest_fall: float = 2.0
    """g. Perspective, an unknown height and a flight's blurred ends allow this much."""
    missed_contact: float = 0.6
    """s: a shorter flight that is no arc is a contact that was missed for a moment."""
    underground: float = 0.15
    """m: a joint this far under the ground is more than an error in depth."""
    sliding: float = 0.15
    """m/s: planted feet that go one way faster for most of a `stride` belie the camera's path."""
    stride: float = 1.0
    """s."""
    finding_a_belt: float = 2.0
    """s: the longest that it takes to find a treadmill."""
    treading: float = 0.25
    """s: for so long must both feet move for a belt to be suspected. That lasts a `stride`."""
    slowest_belt: float = 0.3
    """m/s, across the view."""
    unsteady: float = 0.12
    """A foot's scatter about a steady motion, over the way that it goes."""
    sure_end: float = 0.8
    """A confidence. A rail or a pole near the hands gives fair ends, but seldom a sure one."""
    tool_seen: float = 1 / 3
    """The share of frames in which a tool that is really there has a sure end."""


LIMITS = Limits()

"""The constants by which contact states are corrected. docs/method.md tells the rules.

Odds are natural logarithms. The person's were tuned on the Parkour clips against the force sensors,
and the tool's on rendered scenes and real lifts.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class LimbRules:
    """The odds that set one kind of limb apart. The defaults leave it to the measurements."""

    benefit: float = 0.0
    """In favour of contact: one that is wrongly allowed may bear nothing, but one that is missed
    leaves its force to the other limbs."""
    unless_falling: float = 0.0
    """More in favour, while the body is not in free fall."""
    at_ground_level: float = 0.0
    """More in favour when it is low. A low knee kneels, but feet are often low and free."""
    against_a_step: float = 0.0
    """The most that its height counts against contact: it may stand on something."""
    against_being_needed: float = 6.0
    """Against its giving a push that nothing in contact explains. A still hand may be touching
    nothing; a still foot at ground level is not."""


LIMB_RULES = {
    "foot": LimbRules(benefit=1.5, unless_falling=2.0, against_a_step=0.5, against_being_needed=0),
    "knee": LimbRules(at_ground_level=6.0, against_a_step=3.0, against_being_needed=0),
    "hand": LimbRules(benefit=0.5, against_being_needed=2.0),
}


@dataclass(frozen=True)
class BodyRules:
    """A *scale* is what costs one unit of odds; the cost grows with the square."""

    height_scale: float = 0.12
    """m: of a limb on the ground, in a motion that is fitted to the image alone."""
    speed_scale: float = 1.0
    """m/s: of a planted limb, in such a motion."""
    misfit_scale: float = 0.03
    """m: from a planted ankle to its keypoint, when that lasts for `missed_step`."""
    missed_step: float = 0.3
    """s: about the shortest step."""
    reach_scale: float = 0.12
    """m: from a hand to the tool that it holds, in the image."""
    shortest_grip: float = 0.15
    """s."""
    lift_smoothing: float = 0.08
    """s: the deviation of the Gaussian filter on the centre of mass's acceleration."""
    falling_lift: float = 0.3
    """Body weights: with less upward force, the body is in free fall."""
    needed_lift: float = 0.6
    """Body weights: a push this large cannot come from nowhere."""
    lasting_push: float = 0.25
    """s: about a default window, which is as long as a stream can tell."""
    ruled_out_odds: float = -1.5
    """5% for a foot: between drop jumps in flight and missed vault landings."""
    hopeless_odds: float = -6.0
    """A limb less likely than this gives no such push."""
    tied_odds: float = 1.0
    """Limbs this near to the likeliest give it together."""


@dataclass(frozen=True)
class RestRules:
    """When a seat or another support touches. Chosen on clips of sitting, planks and yoga, against
    squats, lifts and push-ups; the speeds, on a sit-to-stand over force plates."""

    smoothing: float = 0.05
    """s: the deviation of the Gaussian filter on velocities."""
    at_rest: float = 0.1
    still: float = 0.25
    settling: float = 0.5
    """m/s: of a part that does not move at all; that begins a contact; and that ends one. Hips
    roll on a seat, and flesh yields."""
    shifting: float = 1.0
    """m/s that are allowed besides, for each m by which the body would overhang without it."""
    lifted: float = 0.045
    """m above the height at which it rested: a part has left its support."""
    shortest: float = 0.12
    shortest_lean: float = 0.6
    """s: how long the evidence must last; and the weaker evidence of a lean, or within a plank."""
    pressed: float = 0.02
    down: float = 0.055
    near: float = 0.1
    """m over a surface: to begin a contact within a plank; to begin one otherwise; to keep one."""
    vouched: float = 0.04
    """m that are allowed besides to a pelvis, for each thigh that is down."""
    limb_at_floor: float = 0.15
    """m: a hand or a foot that is this near to a surface may be on it."""
    armrest: float = 0.4
    """m above a seat: a hand that is planted higher may be holding the body up."""
    overhang: float = 0.05
    """m of the centre of mass beyond the other contacts: more than the errors of a pose explain."""
    seat_tilts: float = 0.5
    lean_tilts: float = 3.0
    """The deviations of the vertical that are added to it. A lean looks just like a tilted camera,
    while a seat must also fit the legs."""
    relief: float = 0.05
    """m: the least by which a support that is needed lessens the overhang."""
    lap: float = 0.6
    level: float = 0.45
    upright: float = 0.65
    """Sines of slopes: of thighs that face up or down, of a level link, and of an upright trunk."""
    straight: float = 0.9
    bent: float = 0.75
    forwards: float = 0.4
    """Cosines: between trunk and thigh in a plank; of an elbow that props the body; and between
    the trunk's front and a fall."""


@dataclass(frozen=True)
class ToolRules:
    """When an end of the tool rests on the ground, strikes it, or flies."""

    resting_height: float = 0.07
    """m above where it would touch: the usual error of an end's height."""
    resting_speed: float = 0.5
    """m/s."""
    resting_climb: float = 0.25
    """m/s, up or down."""
    shortest_rest: float = 0.2
    """s, and the shortest lift. A swept tool stops for an instant at each turn, and a struck one
    may seem to bounce."""
    striking_height: float = 0.21
    """m: a fast end is placed less exactly."""
    striking_speed: float = 0.75
    """m/s, downwards."""
    striking_deceleration: float = 1.5
    """g: more than hands alone give a falling head."""
    passing_speed: float = 1.5
    """m/s along the ground, of hands or an end that swing past it."""
    sliding_height: float = 0.2
    """m: a head that is made to slide, and is this low, is on the ground."""
    grip_memory: float = 1.0
    """s over which it is decided which hand holds a one-handed tool."""
    flying_speed: float = 1.0
    """m/s of the slower end. A slower tool that nothing touches lies on a rack."""
    flying_confidence: float = 0.3
    """Of both ends in the image."""


@dataclass(frozen=True)
class BeltRules:
    """When the ground is a treadmill's belt. Chosen on the force plates' two trials, against the
    Parkour clips and motion capture of jumps and dances."""

    span: float = 2.0
    """s: the time that is judged at once, a slow stride."""
    shortest_span: float = 0.7
    """s: two quick steps."""
    interval: float = 0.3
    """s between two verdicts."""
    lag: float = 0.1
    """s: the time over which a foot's velocity is taken."""
    noise: tuple[float, float, float] = (0.1, 0.05, 0.3)
    """m/s: the deviations of a planted foot's median velocity, to the right, downwards and along
    the line of sight."""
    sure_speed: float = 2.5
    least_speed: float = 1.3
    """In those deviations: to find a belt, and to keep it."""
    sure_travel: float = 0.4
    most_travel: float = 0.7
    """The hips' speed over the belt's, likewise."""
    single_support: float = 0.12
    """The share of the time for which each foot is down alone. In jumps neither is."""
    same_pace: float = 0.2
    """A change of speed by less than this share is taken for noise."""


@dataclass(frozen=True)
class LevelRules:
    """The deviations of a footprint's height in stage 1, as on level ground in real footage."""

    step: float = 2.5
    """Heights that are more deviations apart are on different levels."""
    platform: float = 1.8
    """The same for footprints in a row, against those on both sides. Level ground gave at most 1.3
    in ten clips, and real blocks of some 10 cm, filmed from above by hand, 2.1."""
    least_rise: float = 0.05
    """m: smaller rises are not taken for stairs, or for a platform."""
    height: float = 0.013
    """m: of each footprint on its own."""
    depth: float = 0.03
    """m: of a foot along the line of sight."""
    well_seen: float = 0.3
    """The ankles' confidence under which those two grow."""
    shortest_stand: float = 0.4
    climb: float = 0.2
    """s and m/s: a briefer contact may be of a foot that is passing at this speed."""
    distance: float = 0.012
    distance_memory: float = 2.0
    """Of the person's distance, as a share of it; and for how many s that error lasts."""
    size: float = 0.05
    """The same for an error that stays, against a floor that is known."""
    tilt: float = 0.04
    """rad: of the vertical."""
    hasty_tilt: float = 0.08
    stride: float = 1.0
    """The same in a window of fewer s, as a stream's. It cannot take a false step back."""
    camera_drift: float = 0.02
    """m after a second: of a moving camera's height."""
    flight: float = 0.035
    """m: of a landing, since no planted foot ties it to the footprints before."""
    shortest_floor: float = 0.3
    """s: a level that is touched for less is not taken for the floor."""


BODY_RULES, REST_RULES, TOOL_RULES = BodyRules(), RestRules(), ToolRules()
BELT_RULES, LEVEL_RULES = BeltRules(), LevelRules()

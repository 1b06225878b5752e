"""Retargeting of a whole clip: scale, slow down, balance, refine, and say what is left wanting."""

from dataclasses import dataclass, replace
from hashlib import sha256

import numpy as np

from hoi_estimation.errors import InputError
from hoi_estimation.model.arrays import Flags, Floats, Indices
from hoi_estimation.model.contacts import SUPPORT_NAMES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.robot_motion import FEET, RATE
from hoi_estimation.model.tool import Tool
from hoi_estimation.retargeting.caution import ATTEMPTS, Caution, stays_up
from hoi_estimation.retargeting.dynamics.balance import balanced_centres
from hoi_estimation.retargeting.dynamics.forces import inverse_dynamics
from hoi_estimation.retargeting.dynamics.path import Path
from hoi_estimation.retargeting.dynamics.refinement import refine, servo_gains
from hoi_estimation.retargeting.dynamics.timing import source_times
from hoi_estimation.retargeting.ik.gait import needs_support, step_slowdown
from hoi_estimation.retargeting.ik.goals import Goal, Scaling
from hoi_estimation.retargeting.ik.kinematics import ROBOT_Q, ROBOT_V, TOOL_Q
from hoi_estimation.retargeting.ik.plan import resample, tidy
from hoi_estimation.retargeting.ik.solver import InverseKinematics
from hoi_estimation.retargeting.parts import CONTACTS, HIPS, LIMB_ENDS, LIMB_STARTS, SOLES
from hoi_estimation.retargeting.planned import PlannedMotion
from hoi_estimation.retargeting.robot.humanoid import Robot
from hoi_estimation.retargeting.robot.load import Load, kind_of, liftable
from hoi_estimation.retargeting.rows import bridged, smoothed, times_of, widened

MAX_DURATION = 600.0
"""In s. Gains take 0.4 MB for each second of the robot's time."""
_BALANCINGS = 2
"""How often the centre of mass is shifted, and the goals followed again."""
_JITTER, _SETTLE, _LATE = 0.03, 0.3, 0.1
"""In s: the smoothing of the path, the time in which it comes to rest at either end, and how late
or early a contact may be in a row that counts as followed."""
_BALANCED = 0.05
"""The shortfall of force that a balanced row may have, as a share of the weight or a limit."""
_FOLLOWED = 0.2
"""How far hips, feet, knees, elbows and hands may be from their goals, in heights of the pelvis."""
_THICKER = 1.5
"""How many times as large a tool's end may be made, so that it rests on the ground."""
_NEEDS_SUPPORT = "The person needs more than level ground. Without that, the robot will fall."
_NO_BOX = "The robot makes the motion with empty hands: its torques leave out the box."
_FALLS = "The robot fell in MuJoCo, however slow and small the motion. Do not play this on a robot."


@dataclass(frozen=True)
class _Job:
    """What every attempt starts from."""

    trajectory: Trajectory
    frames: Indices
    """The usable ones."""
    times: Floats
    goals: Goal
    """At those times of the person, which are 1 / RATE apart."""
    load: Load | None
    end_radii: Floats
    """Of the tool's kind, at the robot's scale."""
    ik: InverseKinematics


def retarget_clip(
    trajectory: Trajectory,
    robot: Robot,
    tool_mass: float | None = None,
    kind: Tool | None = None,
    may_fall: bool = False,
) -> PlannedMotion:
    """The robot's motion. Its tool has `tool_mass`, or else a mass that it can lift.

    `kind` is the user's own tool. Unless the robot `may_fall`, each of ATTEMPTS is played in
    MuJoCo until one stays up.
    """
    kind = kind or kind_of(trajectory.scene)
    if kind.is_box and tool_mass is not None:
        raise InputError("--tool-mass is given, but a robot cannot carry a box. Leave it out.")
    job = _prepare(trajectory.over_ground(), robot, tool_mass, kind)
    tried = not may_fall and not needs_support(job.goals)
    notes = [] if tried or may_fall else [_NEEDS_SUPPORT]
    notes += _without_supports(trajectory)
    first = None
    for caution in ATTEMPTS:
        path, source_time = _plan(job, caution)
        first = first or (path, source_time)
        if not tried or stays_up(robot, _motion(job, path, source_time, servo_gains(path))):
            notes += caution.describe()
            break
    else:  # Nothing is gained by giving anything up.
        assert first
        (path, source_time), tried, notes = first, False, [*notes, _FALLS]

    refined, gains, converged = refine(path, inverse_dynamics(path))
    motion = _motion(job, _projected(job.ik, refined), source_time, gains)
    if tried and not stays_up(robot, motion):
        motion = _motion(job, path, source_time, gains)
        notes.append("The refined motion fell in MuJoCo, so only the refinement's gains are kept.")
    if not converged.all():
        notes.append(f"The refinement did not converge: {times_of(~converged)} s of its time.")
    if kind.is_box:
        notes.append(_NO_BOX)
    return replace(motion, notes="\n".join(notes))


def _without_supports(trajectory: Trajectory) -> list[str]:
    """A sentence if the person sits, lies or leans, which a robot on its feet cannot copy."""
    touching = trajectory.support_states
    if not touching.any():
        return []
    parts = ", ".join(np.array(SUPPORT_NAMES)[touching.any(axis=0)]).replace("_", " ")
    return [
        f"The person rests on a support ({parts}) in {touching.any(axis=1).mean():.0%} of the "
        "frames. The robot has none: it bears all of its weight on its feet and hands."
    ]


def _prepare(trajectory: Trajectory, robot: Robot, tool_mass: float | None, kind: Tool) -> _Job:
    frames = _usable_frames(trajectory)
    times, scaling = trajectory.time[frames], Scaling(robot, trajectory.scene, kind)
    grid = times[0] + np.arange(np.ceil((times[-1] - times[0]) * RATE - 1e-6) + 1) / RATE
    goals = resample(Goal.stack([scaling.goal(trajectory[i]) for i in frames]), times, grid)
    goals = tidy(robot, goals, sliding=kind.grip == "sliding")
    load, ik = _load(robot, trajectory, kind, goals, tool_mass), InverseKinematics(robot)
    if load:
        ik.set_tool(load.length, load.centre, load.mass)
    return _Job(trajectory, frames, grid, goals, load, scaling.scale * np.array(kind.end_radii), ik)


def _plan(job: _Job, caution: Caution) -> tuple[Path, Floats]:
    """A balanced path, and the person's time of each row."""
    ik, load, goals = job.ik, job.load, caution.applied(job.goals)
    # A first pass at the person's pace tells where the robot must go slower.
    hurried = _follow(ik, load, goals, limit_speed=False)
    pace = (step_slowdown(goals), caution.slower) if caution.slower else ()
    source_time = job.times[0] + source_times(hurried, *pace)
    wanted = goals = resample(goals, job.times, source_time)
    path = _follow(ik, load, goals)
    for _ in range(_BALANCINGS):
        goals = _adjusted(goals, wanted, path)
        path = _follow(ik, load, goals)
    return _smoothed(ik, path), source_time


def _motion(job: _Job, path: Path, source_time: Floats, gains: Floats) -> PlannedMotion:
    """With its forces. What is `followed` is judged by the person's goals, not an attempt's."""
    robot, load, trajectory, frames = path.robot, path.load, job.trajectory, job.frames
    source_time = source_time.clip(*trajectory.time[frames[[0, -1]]])
    followed = _followed(path, resample(job.goals, job.times, source_time))
    followed &= _seen(trajectory, frames, source_time)
    forces, tool = inverse_dynamics(path), path.q[:, TOOL_Q]
    on_tool = np.array([holds.on_tool for holds in path.holds])
    return PlannedMotion(
        robot=robot.name,
        robot_source=robot.source,
        joint_names=robot.joint_names,
        source_digest=digest(trajectory, robot),
        time=np.arange(len(path)) / RATE,
        source_time=source_time,
        q=path.q[:, ROBOT_Q],
        v=(path.v + path.a / RATE / 2)[:, ROBOT_V],  # At each row, and not into it.
        torques=forces.torques,
        gains=gains,
        contact_states=np.array([holds.fixed for holds in path.holds]) | on_tool,
        contact_on_tool=on_tool,
        contact_positions=path.parts[..., :3, 3][:, CONTACTS],
        contact_wrenches=forces.wrenches,
        residual_wrench=forces.residual,
        tool_pose=tool if load else np.full_like(tool, np.nan),
        tool_endpoints=path.tool_endpoints(),
        tool_mass=load.mass if load else 0.0,
        tool_inertia=np.array([load.centre, load.gyration]) if load else np.zeros(2),
        followed=followed,
        balanced=forces.shortfall < _BALANCED,
        unfollowed_frames=_unfollowed(trajectory, frames, source_time, followed),
        tool_end_radii=_end_radii(job, path) if load else np.zeros(2),
    )


def _end_radii(job: _Job, path: Path) -> Floats:
    """Those of the tool's kind, but never so large that the path would press them into the ground.

    An end that the person rests on the ground is made to reach it where the robot has it lowest.
    """
    lowest = path.tool_endpoints()[..., 2].min(axis=0).clip(0)
    rests = (job.trajectory.tool_ground_forces[job.frames, :, 2] > 0).any(axis=0)
    fitted = rests & (lowest < job.end_radii * _THICKER)
    return np.where(fitted, lowest, np.minimum(job.end_radii, lowest))


def digest(trajectory: Trajectory, robot: Robot) -> str:
    """Changes if the person's motion or the robot's description does."""
    arrays = ("time", "pose", "contact_states", "contact_on_tool", "tool_endpoints")
    content = b"".join(getattr(trajectory, name).tobytes() for name in arrays)
    # The first release had neither key. Its files stay current, with the inertias that it had.
    told = robot.description
    later = {key for key in ("armatures", "locked") if robot.source == "g1" or not vars(told)[key]}
    return sha256(content + told.model_dump_json(exclude=later).encode()).hexdigest()


def _usable_frames(trajectory: Trajectory) -> Indices:
    """Those with an estimate, but not where a recording's time went back."""
    frames = np.flatnonzero(trajectory.valid)
    if not len(frames):
        raise InputError("The trajectory has no frame with a person. Estimate another clip.")
    latest = np.maximum.accumulate(trajectory.time[frames])
    if (duration := latest[-1] - latest[0]) > MAX_DURATION:
        raise InputError(
            f"The trajectory lasts {duration:.0f} s, and the most is {MAX_DURATION:.0f} s. "
            "Estimate it in parts, with --start and --end."
        )
    return frames[np.diff(latest, prepend=-np.inf) > 1e-6]


def _load(
    robot: Robot, trajectory: Trajectory, kind: Tool, goals: Goal, mass: float | None
) -> Load | None:
    """The robot's tool, if the person has one."""
    if (length := goals.tool_length) > 0:
        places = np.where(goals.gripping, goals.places, np.nan)
        return liftable(robot, trajectory.scene, kind, length, places, mass)
    if mass is not None:
        raise InputError("--tool-mass is given, but this result has no tool. Leave it out.")
    return None


def _follow(
    ik: InverseKinematics, load: Load | None, goals: Goal, limit_speed: bool = True
) -> Path:
    """Inverse kinematics for each row in turn."""
    ik.start(goals[0])
    q, holds = [], []
    for row in range(len(goals)):
        ik.follow(goals[row], 1 / RATE, limit_speed)
        q.append(ik.q)
        holds.append(ik.holds)
    return Path(ik.robot, load, np.array(q), holds)


def _adjusted(goals: Goal, wanted: Goal, path: Path) -> Goal:
    """Goals that balance the path, with a tool that lies where the hands take and leave it."""
    centres, shifts = balanced_centres(path)
    held = np.any(goals.gripping, axis=1)
    lying = np.add(wanted.tool, bridged(path.tool_endpoints() - wanted.tool, held))
    tool = np.where(held[:, None, None], wanted.tool, lying)
    hips = goals.hips + np.pad(shifts, ((0, 0), (0, 1)))
    return replace(goals, centre_of_mass=centres, hips=hips, tool=tool)


def _smoothed(ik: InverseKinematics, path: Path) -> Path:
    """Without the kinks of constraints that come and go, but with the feet's paths as they are."""
    feet = np.isin(CONTACTS, CONTACTS[FEET])
    pinned = [
        replace(holds, fixed=holds.fixed | feet, anchors=parts[CONTACTS])
        for holds, parts in zip(path.holds, path.parts, strict=True)
    ]
    q = smoothed(path.q, _JITTER)  # Quaternions keep their sign along a path.
    # The goals stand still at both ends, but joints that they hardly bind can still be creeping.
    easing = np.cos(np.linspace(0, np.pi / 2, round(_SETTLE * RATE)))[:, None] ** 2
    for end in (q[: len(easing)], q[::-1][: len(easing)]):
        end += easing * (end[0] - end)
    return replace(path, q=_projected(ik, replace(path, q=q, holds=pinned)).q)


def _projected(ik: InverseKinematics, path: Path) -> Path:
    """With each row moved to the nearest one that keeps limits, contacts and clearance."""
    q = []
    for row, holds in enumerate(path.holds):
        ik.project(path.q[row], holds, 1 / RATE if row else np.inf)
        q.append(ik.q)
    return replace(path, q=np.array(q))


def _followed(path: Path, goals: Goal) -> Flags:
    """The rows that are near their goals, and have the feet and the grips that those ask for."""
    at = path.parts[..., :3, 3]
    errors = [
        at[:, HIPS].mean(axis=1, keepdims=True) - goals.hips[:, None],
        at[:, SOLES] - goals.soles,
        at[:, LIMB_ENDS] - at[:, LIMB_STARTS] - goals.limbs,
    ]
    near = np.linalg.norm(np.hstack(errors), axis=2).max(axis=1) < _FOLLOWED * path.robot.rest[2]
    made = widened(np.hstack([path.fixed[:, FEET], path.gripping]), _LATE)
    return near & (made | ~np.hstack([goals.planted, goals.gripping])).all(axis=1)


def _seen(trajectory: Trajectory, frames: Indices, times: Floats) -> Flags:
    """Whether the frame nearest to each of `times` is among the usable `frames`."""
    nearest = np.interp(times, trajectory.time[frames], frames).round()
    return np.isin(nearest, frames)


def _unfollowed(trajectory: Trajectory, frames: Indices, times: Floats, followed: Flags) -> Indices:
    """The person's frames that are not usable, or whose nearest row is not followed."""
    kept = np.interp(trajectory.time[frames], times, followed) > 0.5
    return np.setdiff1d(np.arange(len(trajectory)), frames[kept])

"""The paper's three stages: the motion; the forces for that motion; then both together.

A clip's windows and a stream's first one are solved from scratch. A stream's later windows take the
same steps from a warm start, with far fewer iterations.
"""

from dataclasses import dataclass, replace

import numpy as np
import pinocchio as pin

from hoi_estimation.estimation import terms
from hoi_estimation.estimation.guesses import contact_states, motion
from hoi_estimation.estimation.guesses.camera import along_measured_path
from hoi_estimation.estimation.guesses.levels import levelled
from hoi_estimation.estimation.guesses.loading import with_loading
from hoi_estimation.estimation.guesses.tool import guess_tool
from hoi_estimation.estimation.problem.evidence import Evidence
from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.setup import Setup
from hoi_estimation.estimation.problem.supports import Supports
from hoi_estimation.estimation.problem.unknowns import TOOL
from hoi_estimation.estimation.solver.arrival import Arrival
from hoi_estimation.estimation.solver.objective import Objective, frames_of
from hoi_estimation.estimation.solver.solve import Callbacks, Solution, solve
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.camera import Viewpoint

Terms = tuple[terms.Term, ...]

_FAR, _NEARER, _NEAR, _WARM = 300.0, 30.0, 10.0, 2.0
"""In cost a squared unit: the solver's first damping, by how far its start is from the optimum.
They serve guessed poses, a guessed tool, an earlier solve's result, and a stream's last window."""
_MOTION_TOLERANCE = 0.1
"""In cost a frame. Stage 1 may stop early, since stage 3 solves the motion again."""
_FORCE_ITERATIONS = 2
"""With the motion held, the residuals are linear in the forces."""
_NO_FORCES = np.arange(0)
_BREAK = 100.0
"""In s: what a break counts as, after which a belt may have any speed."""
_EXACT, _DRIFT = 1e-3, 0.05
"""The error of a measured camera pose: in rad and m at the start, and as a share of its motion."""
_USUAL_DISTANCE = 10.0
"""In m, of the background: travelling this far looks like turning by a radian."""


def motion_terms(setup: Setup) -> Terms:
    """Those of stage 1."""
    of_tool = terms.TOOL_MOTION if setup.stick else terms.BOX_MOTION
    return terms.PERSON_MOTION + (of_tool if setup.tool else ())


def force_terms(setup: Setup) -> Terms:
    """Those of stage 2. Stage 3 has both."""
    of_tool = terms.TOOL_FORCES if setup.stick else terms.BOX_FORCES
    return terms.PERSON_FORCES + (of_tool if setup.tool else ())


@dataclass(frozen=True)
class Stages:
    """Solves a window of frames, with what earlier windows have handed on."""

    setup: Setup
    scene: Floats
    """As last found, or else the usual one."""
    callbacks: Callbacks = ()
    arrival: Arrival | None = None
    """None before the first window."""
    overlap: Knots | None = None
    """The first frames as the last window solved them, if the motion is unbroken."""
    vary_scene: bool = True

    def after(self, solution: Solution) -> "Stages":
        """For frames that come after a break: only the scene is handed on."""
        arrival = solution.arrival_after(len(solution.knots)).of_scene().later(_BREAK)
        knots = solution.knots
        setup, scene = replace(knots.setup, free_camera=False), knots.unknowns.scene
        return replace(self, setup=setup, scene=scene, arrival=arrival, overlap=None)

    def within(self, solution: Solution, count: int) -> "Stages":
        """For a window that begins `count` frames into a solved one."""
        kept = frames_of(solution.knots, count, len(solution.knots))
        arrival = solution.arrival_after(count).later(solution.knots.evidence.step[:count].sum())
        scene = kept.unknowns.scene
        return replace(self, setup=kept.setup, scene=scene, arrival=arrival, overlap=kept)

    def seamless(self) -> "Stages":
        """For a window that must join the last one's reported frames. Later frames could else
        revise its start, and leave a step in the motion that no force explains."""
        assert self.overlap and self.arrival
        held = self.arrival.pinned(self.overlap.unknowns.configurations[:2], _EXACT)
        return replace(self, arrival=held)

    def holding(self, viewpoint: Viewpoint) -> "Stages":
        """The same, with the camera's pitch, roll and zoom held to other values."""
        assert self.arrival
        setup = replace(self.setup, viewpoint=viewpoint)
        arrival = self.arrival.with_viewpoint(self.setup, viewpoint.values, viewpoint.hold)
        overlap = self.overlap and replace(self.overlap, setup=setup)
        return replace(self, setup=setup, arrival=arrival, overlap=overlap)

    def solve(self, evidence: Evidence, iterations: int = 12, last: int = 3) -> Solution:
        """From scratch, with at most `iterations` a stage, up to stage `last`."""
        if evidence.camera_measured.any() and not self.setup.free_camera:
            return self._with_free_camera().solve(evidence, iterations, last)
        setup, settled = self.setup, self.overlap.supports[:1] if self.overlap else None
        unknowns = motion.detected(setup, evidence, self.scene, self.overlap)
        supports = _continued(settled, contact_states.recognised(evidence, setup.tool))
        guess = Knots(setup, setup.body(self.scene), evidence, supports, _NO_FORCES, unknowns)
        guess = guess if self.arrival else motion.on_the_ground(guess)
        arrival = self.arrival or Arrival.before_evidence(setup, guess.unknowns.scene)
        if setup.free_camera and not self.overlap:
            arrival = arrival.with_camera(guess.unknowns.configurations[:2], _drift(evidence))
        objective = Objective(guess, terms.PERSON_MOTION, arrival, vary_scene=self.vary_scene)
        solution = self._solve_motion(objective, settled, iterations)
        if last == 1:
            return solution

        knots = self._with_forces(solution.knots, settled)
        knots = replace(knots, body=setup.body(knots.unknowns.scene))
        forces = Objective(knots, force_terms(setup), arrival, vary_motion=False, vary_scene=False)
        solution = solve(forces, _FORCE_ITERATIONS, callbacks=self.callbacks)
        if last == 2:
            return solution
        solution = self._solve_together(objective, solution.knots, iterations, _NEAR)
        # The dynamics have now had their say on the vertical, and so on what is level.
        return replace(solution, knots=levelled(solution.knots, settled, True, every_level=True))

    def solve_warm(
        self, evidence: Evidence, reported: int, past_misfit: Floats, iterations: int
    ) -> Solution:
        """From the overlap, carried on: one iteration of stage 1, then `iterations` of stage 3.

        The first `reported` frames keep their contacts. For `past_misfit` see `contact_states`.
        """
        assert self.overlap and self.arrival
        if evidence.camera_measured.any() and not self.setup.free_camera:
            return self._with_free_camera().solve_warm(evidence, reported, past_misfit, iterations)
        setup, old = self.setup, self.overlap
        settled, unsettled = old.supports[: 1 + reported], old.supports[1 + reported :]
        # Stage 1 leaves the tool free where it may: held to the ground, it would never leave it.
        known = Supports.join(settled, Supports.of_body(unsettled.fixed, unsettled.on_tool))
        supports = _continued(known, contact_states.recognised(evidence, setup.tool))
        guess = motion.coasted(setup, old.unknowns, evidence)
        supports = _on_last_ground(supports, settled)
        knots = Knots(setup, old.body, evidence, supports, _NO_FORCES, guess)
        objective = Objective(knots, motion_terms(setup), self.arrival, vary_scene=self.vary_scene)
        knots = solve(objective, 1, _WARM, self.callbacks).knots

        knots = replace(knots, unknowns=replace(knots.unknowns, forces=guess.forces))
        knots = self._with_forces(levelled(knots, settled, True), settled, past_misfit)
        return self._solve_together(objective, knots, iterations, _WARM)

    @property
    def _anchored(self) -> bool:
        """Whether it is known where z = 0 is."""
        return bool(self.arrival) or self.setup.camera.world_from_camera is not None

    def _with_forces(
        self, knots: Knots, settled: Supports | None, misfit: Floats | None = None
    ) -> Knots:
        """For stages 2 and 3: forces at the contacts that fit the motion, after the `settled`."""
        supports = _continued(settled, contact_states.corrected(knots, misfit))
        used = np.flatnonzero(supports.active_parameters.any(axis=0))
        knots = replace(knots, supports=supports, used_forces=used)
        return with_loading(levelled(knots, settled, self._anchored), settled)

    def _with_free_camera(self) -> "Stages":
        """The same with the camera's coordinates, which a still camera does without."""
        freed = replace(self, setup=replace(self.setup, free_camera=True))
        if not (self.overlap and self.arrival):
            return freed
        still, evidence = self.overlap.unknowns, self.overlap.evidence
        camera = along_measured_path(self.setup, evidence, self.scene, None)
        unknowns = replace(still, configurations=np.hstack([still.configurations, camera]))
        arrival = self.arrival.with_camera(unknowns.configurations[:2], _drift(evidence))
        overlap = replace(self.overlap, setup=freed.setup, unknowns=unknowns)
        return replace(freed, arrival=arrival, overlap=overlap)

    def _solve_motion(
        self, of_person: Objective, settled: Supports | None, iterations: int
    ) -> Solution:
        """Stage 1: the person alone; then each guess of the tool briefly, and the best in full."""

        def fit(knots: Knots, count: int, damping: float) -> Solution:
            objective = replace(of_person, start=knots, terms=motion_terms(self.setup))
            return solve(objective, count, damping, self.callbacks, _MOTION_TOLERANCE)

        person = solve(of_person, iterations, _FAR, self.callbacks, _MOTION_TOLERANCE)
        person = replace(person, knots=levelled(person.knots, settled, self._anchored))
        if not self.setup.stick:
            return person
        solved, tries = len(self.overlap) + 1 if self.overlap else 0, []
        for tool in guess_tool(person.knots):
            configurations = person.knots.unknowns.configurations.copy()
            configurations[solved:, TOOL] = motion.with_neighbours(tool)[solved:]
            unknowns = replace(person.knots.unknowns, configurations=configurations)
            tries.append(fit(replace(person.knots, unknowns=unknowns), iterations // 4, _NEARER))
        return fit(min(tries, key=lambda tried: tried.cost).knots, iterations, _NEAR)

    def _solve_together(
        self, first: Objective, knots: Knots, count: int, damping: float
    ) -> Solution:
        """Stage 3: the objective of the `first` stage with every term, for `count` iterations."""
        every_term = motion_terms(self.setup) + force_terms(self.setup)
        return solve(replace(first, start=knots, terms=every_term), count, damping, self.callbacks)


def _drift(evidence: Evidence) -> Floats:
    """The deviations of the camera's turn and shift in the first frame, from its measured pose."""
    pose = evidence.first_from_camera[0]
    turned, travelled = np.linalg.norm(pin.log3(pose[:3, :3])), np.linalg.norm(pose[:3, 3])
    return _EXACT + _DRIFT * np.repeat([turned + travelled / _USUAL_DISTANCE, travelled], 3)


def _on_last_ground(supports: Supports, settled: Supports) -> Supports:
    """The rows after the `settled` ones with the ground of the last, which a tool stays above."""
    ground = supports.ground.copy()
    ground[len(settled.ground) :] = settled.ground[-1]
    return replace(supports, ground=ground)


def _continued(known: Supports | None, found: Supports) -> Supports:
    """The `known` rows, which start a frame before the first; then those `found` for the rest."""
    return (known or found[:1]).continued(found)

"""What is raised when an input is refused or no motion is found."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .motion import Report


class Contact(NamedTuple):
    """A link or a payload, what it touches, and a point in the world at or near the contact."""

    link: str
    other: str
    point: tuple[float, float, float]


class HindsightError(Exception):
    """`status` is the cause as the command line's JSON names it, such as "unknown_joint"."""

    def __init__(self, message: str, status: str, contacts: Sequence[Contact] = (), report: Report | None = None):
        super().__init__(message)
        self.status, self.contacts, self.report = status, tuple(contacts), report

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.status, self.contacts, self.report)


class InvalidInput(HindsightError, ValueError):
    """A file, a name or a number cannot be used."""


class CacheUnavailable(HindsightError):
    """The cache is off, is another process's, or cannot be written."""


class PlanningFailed(HindsightError):
    """The request is valid, and there is no motion for it."""


class InCollision(PlanningFailed):
    """An end of the motion touches something; `contacts` says what."""


class StartInCollision(InCollision):
    pass


class GoalInCollision(InCollision):
    pass


class GoalUnreachable(PlanningFailed):
    """No state puts the link at the goal's pose."""


class ConstraintViolated(PlanningFailed):
    """The start or the goal breaks a path constraint."""


class CartesianIncomplete(PlanningFailed):
    """A Cartesian move ends short of its `min_fraction`."""


class TimedOut(PlanningFailed):
    pass


class Cancelled(PlanningFailed):
    pass


_BY_STATUS: dict[str, type[HindsightError]] = {
    "cache_unavailable": CacheUnavailable,
    "start_in_collision": StartInCollision,
    "goal_in_collision": GoalInCollision,
    "goal_unreachable": GoalUnreachable,
    "start_violates_constraint": ConstraintViolated,
    "goal_violates_constraint": ConstraintViolated,
    "cartesian_incomplete": CartesianIncomplete,
    "joint_jump": CartesianIncomplete,
    "timed_out": TimedOut,
    "cancelled": Cancelled,
}


def from_status(
    status: str, is_bad_input: bool, message: str, contacts: Sequence[Contact], report: Sequence[Any]
) -> HindsightError:
    """The native module builds its exceptions with this."""
    kind = _BY_STATUS.get(status, InvalidInput if is_bad_input else PlanningFailed)
    return kind(message, status, contacts, Report(*report))

"""The hierarchies, and the levels of each that a problem may climb."""

from dimbound.runtime.errors import InputError
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.profile_steps import HUB_OF_EFFECTS, HUB_OF_STATES, SAMPLED
from dimbound.sdp.upper.steps import Hierarchy
from dimbound.sdp.upper.tracial import TRACIAL

HIERARCHIES = (TRACIAL, SAMPLED, HUB_OF_STATES, HUB_OF_EFFECTS)
NAMES = tuple(dict.fromkeys(each.name for each in HIERARCHIES))


def ladders(problem: Problem) -> list[tuple[Hierarchy, list[Level]]]:
    """Raises InputError if the options leave none."""
    name, level = problem.options.hierarchy, problem.options.level
    if name not in ("auto", *NAMES):
        raise InputError(f'unknown hierarchy "{name}". Choose auto, {", ".join(NAMES)}.')
    chosen = [each for each in HIERARCHIES if name in ("auto", each.name)]
    if level is not None:
        chosen = [each for each in chosen if level.kinds <= set(each.kinds)]
    reasons = [each.refusal(problem, level or Level(())) for each in chosen]
    usable = [each for each, reason in zip(chosen, reasons, strict=True) if reason is None]
    if not usable:
        mixed = 'the hub of a star holds states or effects, as in "1 R RR" or "1 M MM", never both.'
        raise InputError(reasons[-1] if reasons else mixed)
    if level is None:
        return [(each, [*levels_of(each, problem)]) for each in usable]
    # Without --hierarchy, a level names words in every kind of letter.
    most = max(len(each.kinds) for each in usable)
    return [(each, [level.starting_with(each.kinds)]) for each in usable if len(each.kinds) == most]


def levels_of(hierarchy: Hierarchy, problem: Problem) -> list[Level]:
    return [Level.parse(text).starting_with(hierarchy.kinds) for text in hierarchy.levels(problem)]

"""The hierarchies, and the levels of each that a problem may climb."""

from dimbound.runtime.errors import InputError
from dimbound.sdp.options import Problem
from dimbound.sdp.upper.levels import Level
from dimbound.sdp.upper.limit_star import LIMIT_STAR, SUBSPACE_STAR
from dimbound.sdp.upper.profile_steps import HUB_OF_EFFECTS, HUB_OF_STATES, SAMPLED
from dimbound.sdp.upper.steps import Hierarchy
from dimbound.sdp.upper.tracial import TRACIAL

HIERARCHIES = (TRACIAL, SAMPLED, HUB_OF_STATES, HUB_OF_EFFECTS, LIMIT_STAR, SUBSPACE_STAR)
NAMES = tuple(dict.fromkeys(each.name for each in HIERARCHIES))


def ladders(problem: Problem) -> list[tuple[Hierarchy, list[Level]]]:
    """Raises InputError if the options leave none."""
    name, level = problem.options.hierarchy, problem.options.level
    if name not in ("auto", *NAMES):
        raise InputError(f'unknown hierarchy "{name}". Choose auto, {", ".join(NAMES)}.')
    limit, kinds = problem.limit, level.kinds if level else set()
    if problem.options.projective and not limit.qudit:
        raise InputError(
            f"--projective needs a qudit. Under {limit} any POVM is projective on a larger space."
        )
    named = [each for each in HIERARCHIES if name in ("auto", each.name)]
    if not (named := [each for each in named if each.any_limit or limit.qudit]):
        raise InputError(
            f"the {name} hierarchy bounds only a qudit. Under {limit}, use star or auto."
        )
    if not (chosen := [each for each in named if kinds <= set(each.kinds)]):
        examples = dict.fromkeys(f'"{Level(()).starting_with(each.kinds)}"' for each in named)
        raise InputError(
            f'"{level}" has the wrong letters here. Levels start with {" or ".join(examples)}.'
        )
    reasons = [each.refusal(problem, level or Level(())) for each in chosen]
    usable = [each for each, reason in zip(chosen, reasons, strict=True) if reason is None]
    if not usable:
        raise InputError(reasons[0])
    if level is None:
        return [(each, levels) for each in usable if (levels := levels_of(each, problem))]
    # A level names words in the letters of the first hierarchy that takes it.
    first = usable[0].kinds
    return [(each, [level.starting_with(first)]) for each in usable if each.kinds == first]


def levels_of(hierarchy: Hierarchy, problem: Problem) -> list[Level]:
    return [Level.parse(text).starting_with(hierarchy.kinds) for text in hierarchy.levels(problem)]

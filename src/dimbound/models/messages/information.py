"""A message that tells little about the input (Tavakoli, Zambrini Cruzeiro and others)."""

from dataclasses import dataclass
from fractions import Fraction

from dimbound.models.messages.limit import Limit, Statement, Term, probability, unconfined
from dimbound.models.scenario import Scenario
from dimbound.runtime.errors import InputError


@dataclass(frozen=True)
class Information(Limit):
    """By duality, some σ of trace `guessing` lies above every ρ over the number of inputs."""

    guessing: Fraction

    def __str__(self) -> str:
        return f"information:{self.guessing}"

    def statement(self, scenario: Scenario) -> Statement:
        inputs = sigma = len(scenario.inputs)
        blind = Fraction(1, inputs)
        if self.guessing < blind:
            raise InputError(
                f"no message obeys {self}: one of {inputs} inputs can be guessed with probability "
                f"{blind} with no message at all."
            )
        slacks = tuple((Term(1, sigma), Term(-blind, x)) for x in range(inputs))
        return Statement(
            inputs,
            idle=unconfined(*[1] * inputs, self.guessing),
            zero=slacks if self.guessing == blind else (),
            positive=slacks if self.guessing > blind else (),
            traces=(((Term(1, sigma),), self.guessing),),
        )

    @property
    def meaning(self) -> str:
        chance = f"with probability at most {self.guessing}"
        return f"a uniform input can be guessed from the message {chance}"


def information(guessing: object) -> Limit:
    """A uniform input can be guessed from the message with at most this probability."""
    return Information(probability("G", guessing))

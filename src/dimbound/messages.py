"""Limits on the message, from numbers and arrays. docs/messages.md says what each assumes."""

from dimbound.models.messages.assisted import assisted
from dimbound.models.messages.information import information
from dimbound.models.messages.oblivious import oblivious
from dimbound.models.messages.subspace import almost, energy, qudit

__all__ = ["almost", "assisted", "energy", "information", "oblivious", "qudit"]

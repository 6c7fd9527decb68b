"""The errors that dimbound raises on purpose. Each message names its cause."""


class InputError(ValueError):
    """Bad input. The command line exits with status 2."""


class LimitError(InputError):
    """A request past a limit on size or memory. The command line exits with status 2."""


class SolverError(RuntimeError):
    """A solver failed, or two bounds contradict each other. The command line exits with 1."""


class ProofError(Exception):
    """A proof does not hold. `verify` reports it, and the command line exits with status 1."""


class OutOfTimeError(Exception):
    """A step ran out of time, or would. Callers catch it and keep the bracket that they have."""


class Notice(UserWarning):
    """A file was read with a change, or a run lost its workers. The command line prints it."""

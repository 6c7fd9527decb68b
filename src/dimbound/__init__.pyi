from . import circuits, figures, messages, phase_space, strategies, tasks
from .certificates.verify import Verification
from .files.reading import read_behaviour, read_counts, read_task
from .files.saved import load, save, verify
from .files.writing import write_task
from .models.behaviour import Behaviour
from .models.counts import Counts
from .models.strategies import ClassicalStrategy, QuantumStrategy
from .models.task import Task
from .reports.pages import report, write_reproduction
from .results.bounds import BoundsResult
from .results.bracket import Bound, Bracket
from .results.experiment import ExperimentResult
from .results.fraction import FractionResult
from .results.randomness import RandomnessResult
from .results.reproduction import Reproduction
from .results.sweep import SweepResult
from .results.threshold import ThresholdResult
from .runtime.errors import InputError, LimitError, Notice, ProofError, SolverError
from .sdp.upper.cvxpy_relaxation import relaxation
from .studies.bounds import bounds
from .studies.experiment import experiment
from .studies.fraction import noncontextual_fraction
from .studies.randomness.study import randomness
from .studies.reproduce import reproduce
from .studies.simulation import shots_needed, simulate_counts
from .studies.sweep import sweep
from .studies.threshold import threshold

__version__: str

__all__ = [
    "Behaviour",
    "Bound",
    "BoundsResult",
    "Bracket",
    "ClassicalStrategy",
    "Counts",
    "ExperimentResult",
    "FractionResult",
    "InputError",
    "LimitError",
    "Notice",
    "ProofError",
    "QuantumStrategy",
    "RandomnessResult",
    "Reproduction",
    "SolverError",
    "SweepResult",
    "Task",
    "ThresholdResult",
    "Verification",
    "bounds",
    "circuits",
    "experiment",
    "figures",
    "load",
    "messages",
    "noncontextual_fraction",
    "phase_space",
    "randomness",
    "read_behaviour",
    "read_counts",
    "read_task",
    "relaxation",
    "report",
    "reproduce",
    "save",
    "shots_needed",
    "simulate_counts",
    "strategies",
    "sweep",
    "tasks",
    "threshold",
    "verify",
    "write_reproduction",
    "write_task",
]

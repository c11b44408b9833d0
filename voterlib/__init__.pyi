from . import theory as theory
from .inputs import tails as tails
from .inputs.contacts import Contacts as Contacts
from .inputs.graph_adapters import as_graph as as_graph
from .inputs.graphs import Graph as Graph
from .inputs.graphs import complete as complete
from .inputs.graphs import extended_ring as extended_ring
from .inputs.graphs import random_regular as random_regular
from .inputs.graphs import ring as ring
from .inputs.laws import Empirical as Empirical
from .inputs.laws import Exponential as Exponential
from .inputs.laws import Gamma as Gamma
from .inputs.laws import Law as Law
from .inputs.laws import LogNormal as LogNormal
from .inputs.laws import PowerLaw as PowerLaw
from .inputs.laws import PowerLawCutoff as PowerLawCutoff
from .inputs.laws import Weibull as Weibull
from .inputs.tails import InfiniteMeanWarning as InfiniteMeanWarning
from .readers import read_contacts as read_contacts
from .readers import read_graph as read_graph
from .results import interval_fits as interval_fits
from .results import statistics as statistics
from .results.runs import Runs as Runs
from .results.store import Store as Store
from .results.store import StoreError as StoreError
from .results.store import StoreWarning as StoreWarning
from .running.recording import Trajectory as Trajectory
from .running.recording import sojourns as sojourns
from .running.recording import trajectory as trajectory
from .running.replaying import null_models as null_models
from .running.replaying import replay as replay
from .running.simulation import simulate as simulate
from .suite import plotting as plotting
from .suite.study import Study as Study
from .theory import exact as exact

__version__: str
timing = interval_fits

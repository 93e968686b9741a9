from .antenna.geometry import URA as URA
from .antenna.metrics import PatternMetrics as PatternMetrics
from .antenna.metrics import pattern_metrics as pattern_metrics
from .antenna.pattern import beampattern as beampattern
from .antenna.pattern import stream_fields as stream_fields
from .baseband.codes import SpaceTimeCode as SpaceTimeCode
from .baseband.codes import space_time_code as space_time_code
from .config.loading import load_config as load_config
from .config.sections import StudyConfig as StudyConfig
from .core.errors import InputError as InputError
from .core.errors import NoConstruction as NoConstruction
from .core.errors import OutOfTime as OutOfTime
from .files.results import load_results as load_results
from .files.weights import SavedWeights as SavedWeights
from .files.weights import load_weights as load_weights
from .files.weights import save_weights as save_weights
from .golay.build import GolaySet as GolaySet
from .golay.build import golay_set as golay_set
from .golay.planner import plan as plan
from .golay.recipe import Recipe as Recipe
from .golay.verification import Verification as Verification
from .golay.verification import verify as verify
from .plots.figures import make_figures as make_figures
from .results.result import Result as Result
from .workflow import run_study as run_study

__version__: str

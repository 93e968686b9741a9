from .golay.errors import NoConstruction as NoConstruction
from .golay.errors import OutOfTime as OutOfTime
from .golay.planner import plan as plan
from .golay.recipe import Recipe as Recipe
from .golay.build import GolaySet as GolaySet
from .golay.build import golay_set as golay_set
from .golay.verification import Verification as Verification
from .golay.verification import verify as verify

__version__: str
from .antenna.geometry import URA as URA
from .antenna.metrics import PatternMetrics as PatternMetrics
from .antenna.metrics import pattern_metrics as pattern_metrics
from .antenna.pattern import beampattern as beampattern
from .antenna.pattern import stream_fields as stream_fields
from .errors import InputError as InputError
from .link.codes import SpaceTimeCode as SpaceTimeCode
from .link.codes import space_time_code as space_time_code

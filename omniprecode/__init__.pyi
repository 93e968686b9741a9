from .golay.errors import NoConstruction as NoConstruction
from .golay.errors import OutOfTime as OutOfTime
from .golay.planner import plan as plan
from .golay.recipe import Recipe as Recipe
from .golay.build import GolaySet as GolaySet
from .golay.build import golay_set as golay_set
from .golay.verification import Verification as Verification
from .golay.verification import verify as verify

__version__: str

from .antenna_order import phy_weights as phy_weights
from .antenna_order import rt_precoding_vectors as rt_precoding_vectors
from .blocks import Precoder as Precoder
from .blocks import SpaceTimeCombiner as SpaceTimeCombiner
from .blocks import SpaceTimeDetector as SpaceTimeDetector
from .blocks import SpaceTimeEncoder as SpaceTimeEncoder
from .install import prepare_ray_tracing as prepare_ray_tracing

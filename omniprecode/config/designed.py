"""The keys of a designed precoder."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator

from ..antenna.geometry import URA
from ..antenna.region import Region
from ..antenna.response import Response
from ..core.shapes import size_text
from ..core.types import Tally
from ..precoders import designer
from .precoder import BuildContext, BuiltWeights, FeedName
from .precoders import CoveringSection
from .values import Choice, Integer, Number, within


class DesignedSection(CoveringSection):
    """Weights searched for a region, knowing the panel and those faults that are not random."""

    kind: Literal["designed"] = "designed"
    goal: Annotated[str, Choice("goal", designer.GOALS)] = "floor"
    """Whether to raise the lowest gain, or to lower the ripple."""
    shape: Annotated[str, Choice("shape", designer.SHAPES, csc2="cosecant-squared")] | None = None
    """What the gain should follow. By default level, but element for flattening the sphere."""
    count: Annotated[Integer, AfterValidator(designer.check_count), within(1, 4)] | None = None
    """The number of streams: 1, 2 or 4. By default, what the code needs, else 2."""
    feed: FeedName | None = None
    """How the streams load each amplifier. By default balanced with a code, else uniform."""
    time_budget_s: Annotated[Number, within(0, 1e6)] = designer.TIME_BUDGET_S
    """The search stops after this long with the best that it has, and a note says so."""

    def check(self, array: URA, region: Region) -> None:
        designer.check_size(Response(array), self.covered(region))

    def build(self, context: BuildContext) -> BuiltWeights:
        region = self.covered(context.region)
        feed = self.feed or designer.usual_feed(self.scheme)

        def search() -> Tally:
            found = designer.design(
                context.array,
                region=region,
                count=self.count or self.needed_streams or 2,
                feed=feed,
                goal=self.goal,
                shape=self.shape,
                scheme=self.scheme,
                impairments=context.faults,
                seed=context.rng,
                time_budget_s=self.time_budget_s,
                progress=context.progress,
            )
            # Only arrays can be saved for a run that resumes.
            return {name: np.asarray(value) for name, value in vars(found).items()}

        found = context.resumable(search)
        recipe, size = str(found["recipe"]), size_text(context.array.shape)
        shape = self.shape or designer.usual_shape(self.goal, region)
        figures = {"goal": self.goal, "feed": feed, "region": str(region), "shape": shape} | {
            name: found[name].item()
            for name in ("min_gain_db", "bound_db", "radiated_power_db", "ripple_db", "finished")
        }
        _, outcome, *caveats = recipe.splitlines()
        note = f"{self.label} at {size} covers {region}. {outcome}"
        if self.combining == "best":
            caveats.append(
                f"{self.label}: the design's figures are for its streams added together. A "
                "receiver that takes the best beam gets less."
            )
        return BuiltWeights(
            found["arrays"], recipe, (note, *caveats, *self._feed_notes(feed)), figures
        )

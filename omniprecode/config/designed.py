"""The keys of a designed precoder."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator

from ..antenna.directions import region_text
from ..antenna.geometry import URA
from ..core.shapes import size_text
from ..core.types import Tally
from ..precoders import designer
from .precoder import Built, FeedName, PrecoderSection, Site
from .sections import RegionSection
from .values import Choice, Integer, Number, within


class DesignedSection(PrecoderSection):
    """Weights searched for a region, knowing the panel and those faults that are not random."""

    kind: Literal["designed"] = "designed"
    region: RegionSection | None = None
    """The directions to cover. By default the study's region or sector, else the sphere."""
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

    def check(self, array: URA, region: RegionSection) -> None:
        designer.check_size(array, (self.region or region).spans)

    def build(self, site: Site) -> Built:
        region = (self.region or site.region).spans
        feed = self.feed or ("balanced" if self.sharing.is_coded else "uniform")

        def search() -> Tally:
            found = designer.design(
                site.array,
                *region,
                count=self.count or self._needed or 2,
                feed=feed,
                goal=self.goal,
                shape=self.shape,
                impairments=site.faults,
                seed=site.rng,
                time_budget_s=self.time_budget_s,
                progress=site.progress,
            )
            return {name: np.asarray(value) for name, value in vars(found).items()}

        found = site.kept(search)
        recipe, size = str(found["recipe"]), size_text(site.array.shape)
        figures = {"goal": self.goal, "feed": feed, "region": region_text(*region)}
        figures["shape"] = self.shape or designer.usual_shape(self.goal, region)
        figures |= {
            name: found[name].item()
            for name in ("min_gain_db", "bound_db", "radiated_power_db", "ripple_db", "finished")
        }
        _, outcome, *caveats = recipe.splitlines()
        note = f"{self.label} at {size} covers {figures['region']}. {outcome}"
        return Built(found["arrays"], recipe, (note, *caveats, *self._feed_notes(feed)), figures)

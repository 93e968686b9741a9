"""The keys of a designed precoder."""

from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator

from ..antenna.geometry import URA
from ..antenna.response import response_of
from ..channels.users import WEAKEST_SHARE
from ..core.messages import Aside, muted
from ..core.shapes import size_text
from ..core.types import Tally
from ..pattern.emission import TOTAL
from ..pattern.keep_out import KeepOut
from ..pattern.wanted_shape import LEVEL, SHAPE_ALIASES
from ..precoders import designer
from .precoder import BuildContext, BuiltWeights, FeedName, Requirements
from .precoders import CoveringSection
from .regions import Bandwidth, KeepOuts
from .values import Choice, Integer, Number, within

_FIGURES = "min_gain_db", "bound_db", "radiated_power_db", "ripple_db", "finished"


class DesignedSection(CoveringSection):
    """Weights searched for a region or for users, knowing the panel and its fixed faults."""

    kind: Literal["designed"] = "designed"
    users: Annotated[str, Choice("users", ("scene",))] | None = None
    """In the coverage study, trace the map's own users and design for them. On a channel of your
    own users, a design is for those unless it has a region."""
    weakest_share: Annotated[Number, within(0.001, 1)] = WEAKEST_SHARE
    """The share of those users whose mean gain in dB is raised."""
    goal: Annotated[str, Choice("goal", designer.GOALS)] = "floor"
    """Whether to raise the lowest gain, or to lower the ripple."""
    shape: Annotated[str, Choice("shape", designer.SHAPES, **SHAPE_ALIASES)] | None = None
    """What the gain should follow. By default the study's shape, or else level, but element for
    flattening the sphere."""
    count: Annotated[Integer, AfterValidator(designer.check_count), within(1, 4)] | None = None
    """The number of streams: 1, 2 or 4. By default, what the code needs, else 2."""
    feed: FeedName | None = None
    """How the streams load each amplifier. By default balanced with a code, else uniform."""
    time_budget_s: Annotated[Number, within(0, 1e6)] = designer.TIME_BUDGET_S
    """The search stops after this long with the best that it has, and a note says so."""
    keep_out: KeepOuts | None = None
    """Regions with a ceiling on the gain. By default the study's. Every precoder is judged by
    them."""
    fractional_bandwidth: Bandwidth | None = None
    """The bandwidth over the centre frequency, to design for. By default the study's."""

    @property
    def own_keep_outs(self) -> tuple[KeepOut, ...]:
        return tuple(section.limit for section in self.keep_out or ())

    def tuned_for(self, asked: Requirements) -> Requirements:
        """Its own keys, and the study's where it has none."""
        region, band = self.covered(asked.region), self.fractional_bandwidth
        usual = designer.usual_shape(self.goal, region) if asked.shape == LEVEL else asked.shape
        return Requirements(
            region=region,
            keep_outs=asked.keep_outs if self.keep_out is None else self.own_keep_outs,
            bandwidth=asked.bandwidth if band is None else band,
            shape=self.shape or usual,
        )

    def fits_users(self, has_file: bool) -> bool:
        return bool(self.users) or (has_file and not self.region)

    def check_users(self, has_file: bool, has_scene: bool) -> None:
        if not has_scene:
            self.refuse_changed("users", "outside the coverage study, which has a scene")
        if not self.fits_users(has_file):
            self.refuse_changed("weakest_share", "on a design for a region")
        elif self.users:
            self.refuse_changed("region", "on a design for users", "remove users")
        for key in ("goal", "shape") if self.fits_users(has_file) else ():
            self.refuse_changed(key, "on a design for users", "design for a region")

    def title(self) -> str:
        return "Designed for the users" if self.users else "Designed"

    def check(self, array: URA, requirements: Requirements) -> None:
        tuned = self.tuned_for(requirements)
        designer.check_size(response_of(array), tuned.region, tuned.keep_outs)

    def build(self, context: BuildContext) -> BuiltWeights:
        requirements = self.tuned_for(context.requirements)
        feed = self.feed or designer.usual_feed(self.scheme)
        found = context.resumable(partial(self._search, context, requirements, feed))

        figures: dict[str, Any] = {"goal": self.goal, "feed": feed}
        covered = str(requirements.region)
        if context.users:
            covered = f"the weakest {100 * self.weakest_share:.3g}% of the users"
        figures |= {"region": covered, "shape": requirements.shape}
        figures |= {name: found[name].item() for name in _FIGURES}
        figures |= {
            "fractional_bandwidth": requirements.bandwidth or None,
            "keep_out_gain_db": max(found["keep_out_gain_db"], default=None),
            "keeps_ceilings": bool(found["keeps_ceilings"]),
            "median_gain_db": found["median_gain_db"].item(),
        }
        recipe, size = str(found["recipe"]), size_text(context.array.shape)
        _, outcome, *caveats = recipe.splitlines()
        note = f"{self.label} at {size} covers {covered}. {outcome}"
        if context.power != TOTAL:
            note += f" Those figures are at equal total power, and not {context.power}."
        if figures["finished"] and not requirements.keep_outs and requirements.shape != "element":
            note = Aside(note)  # it has no failure to tell of, and designs.csv has its figures
        if self.combining == "best":
            caveats.append(
                f"{self.label}: the design's figures are for its streams added together. A "
                "receiver that takes the best beam gets less."
            )
        binds_the_study = requirements == context.requirements and not context.users
        return BuiltWeights(
            found["arrays"],
            recipe,
            (note, *caveats, *self._feed_notes(feed)),
            figures,
            float(found["bound_db"]) if binds_the_study else None,
        )

    def _search(self, context: BuildContext, requirements: Requirements, feed: str) -> Tally:
        count = self.count or self.needed_streams or 2
        sent = self.precoder_of(BuiltWeights(np.ones((count, 1, 1))))
        with muted():  # whatever it would log is in its recipe, and so in the notes
            request = designer.request_for(
                context.array,
                sent,
                context.airtime(sent),
                region=requirements.region,
                users=context.users,
                weakest_share=self.weakest_share,
                count=count,
                feed=feed,
                goal=self.goal,
                shape=requirements.shape,
                faults=context.faults,
                keep_outs=requirements.keep_outs,
                bandwidth=requirements.bandwidth,
            )
            found = designer.design_for(request, context.rng, self.time_budget_s, context.progress)
        # Only arrays can be saved for a run that resumes.
        return {name: np.asarray(value) for name, value in vars(found).items()}

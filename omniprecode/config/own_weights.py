"""The kinds of precoder that bring the user's own weights."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal, Self

from pydantic import ModelWrapValidatorHandler, ValidationError, model_validator

from ..core.errors import InputError
from ..core.weights import HoldsWeights, as_streams
from ..golay.recipe import TITLE_BY_KIND
from ..precoders.complementary import layout_of
from ..precoders.designer.wording import DESIGN_HEADING
from ..precoders.sweeps import SWEEP_HEADING
from ..sending.precoder import Precoder, settings_text
from .files import FileSection
from .packed import Packed, unpack
from .precoder import BuildContext, BuiltWeights, PrecoderSection, Requirements, settings_as_keys


class FromFileSection(FileSection, PrecoderSection):
    """Your own weights come from a file. It takes part at those sizes of the study that it fits."""

    kind: Literal["file"] = "file"

    @model_validator(mode="wrap")
    @classmethod
    def _with_saved_settings(cls, keys: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """A saved `Precoder` brings its scheme, code and combining, unless keys replace them."""
        section = validate(keys)
        if isinstance(keys, Mapping) and isinstance(saved := section._try_load(None), Precoder):
            try:
                return validate({**keys, **settings_as_keys(saved, keys)})
            except ValidationError:  # the keys alone passed, so they clash with the file's
                own = [key for key in ("scheme", "stbc", "combining") if section.is_changed(key)]
                raise InputError(
                    f"{section.path.name} is saved with {settings_text(saved)}, which does not "
                    f"go with {' and '.join(own)} here: remove that, or save the weights alone"
                ) from None
        return section

    def build(self, context: BuildContext) -> BuiltWeights:
        saved = self.load(context.array.shape)
        if isinstance(saved, Precoder) and "scheme" not in self.model_fields_set:
            # The file could not be read without a size, when the config was checked.
            keys = settings_text(saved)
            raise InputError(f"{self.path.name} says how it is sent: add the keys {keys}")
        notes: tuple[str, ...] = (f"{self.path.name} was read as {saved.read_as}.",)
        if layout_of(context.array).spoils(saved.arrays):
            notes += self._gap_notes(context.array)
        return BuiltWeights(saved.arrays, saved.recipe, notes)

    def fitting(self, sizes: Sequence[tuple[int, int]]) -> Sequence[tuple[int, int]]:
        if len(sizes) == 1:
            return sizes
        streams = {size: len(saved) for size in sizes if (saved := self._try_load(size))}
        unsized = self._try_load(None)
        if unsized and unsized.shape[1:] in sizes:
            # A matrix that has one of the sizes is not also cut into streams for a smaller one.
            return [size for size in streams if streams[size] == len(unsized)] or sizes
        return list(streams) or sizes

    def _try_load(self, size: tuple[int, int] | None) -> HoldsWeights | None:
        with suppress(InputError):
            return self.load(size)
        return None

    def tuned_for(self, asked: Requirements) -> None:
        return None

    def title(self) -> str:
        return self.path.stem


class OwnWeightsSection(PrecoderSection):
    """Your own weights are given in place. From Python, the weights alone can stand for this."""

    kind: Literal["weights"] = "weights"
    weights: Packed
    """One matrix, or a stack of them with the streams first."""
    recipe: str | None = None
    """How they were made, for the report. A Golay set or loaded weights bring their own."""

    def build(self, context: BuildContext) -> BuiltWeights:
        weights = as_streams(unpack(self.weights), context.array.shape)
        notes = self._gap_notes(context.array) if layout_of(context.array).spoils(weights) else ()
        return BuiltWeights(weights, self.recipe or "", notes)

    def fitting(self, sizes: Sequence[tuple[int, int]]) -> Sequence[tuple[int, int]]:
        shape = unpack(self.weights).shape[-2:]
        shapes = [shape, shape[::-1]] if 1 in shape else [shape]  # a line fits either way round
        return [size for size in sizes if size in shapes] or sizes

    def tuned_for(self, asked: Requirements) -> None:
        return None

    def title(self) -> str:
        """By the recipe's heading, which is written from the same names."""
        heading, colon, _ = (self.recipe or "").partition(": ")
        if colon and heading in (DESIGN_HEADING, SWEEP_HEADING):
            return heading.capitalize()
        kind, _, size = heading.rpartition(" ")
        has_size = colon and size.replace("x", "").isdigit()
        return TITLE_BY_KIND[kind] if has_size and kind in TITLE_BY_KIND else "Own weights"

"""Scenes for ray tracing: the ones that Sionna ships, and what can be wrong with a user's."""

import os
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..core.errors import InputError

# Each bundled scene, and where its base station stands unless the config says otherwise.
# None leaves it above the middle of the scene.
BUNDLED_SCENES: dict[str, tuple[float, float, float] | None] = {
    "street-canyon": (-40, 0, 25),
    "street-canyon-with-cars": (-40, 0, 25),
    "munich": (8.5, 21, 45),
    "etoile": (-60, 0, 45),
    "florence": None,
    "san-francisco": None,
    "box": (-3, 0, 4),
    "box-one-screen": (-3, 0, 4),
    "box-two-screens": (-3, 0, 4),
    "box-knife": (-3, 0, 4),
    "floor-wall": (-1.5, 0, 2.5),
    "simple-reflector": None,
    "double-reflector": None,
    "triple-reflector": None,
    "simple-wedge": None,
}

_ITU_NAME = re.compile(r"(?:mat-)?itu[_-](.+?)(?:\.[0-9]+)?")  # Blender numbers its copies


def scene_files(path: Path) -> list[Path]:
    """The meshes and other files that a scene names, as far as they exist."""
    files = [path]
    for file in files:  # the list grows as included files name others
        if file.suffix.lower() == ".xml":
            named = _named_files(_parse(file), path.parent)
            files += [new for new in dict.fromkeys(named) if new.is_file() and new not in files]
    return files[1:]


def load_scene(name: str, carrier_hz: float) -> Any:
    """A Sionna RT scene, read afresh from a bundled scene's name or a file's path."""
    import mitsuba as mi
    import sionna.rt as rt

    bundled = name.replace("street", "simple-street").replace("-", "_")
    path = Path(getattr(rt.scene, bundled) if name in BUNDLED_SCENES else name)
    root = _parse(path)
    _check_materials(root, name, carrier_hz / 1e9, rt.radio_materials.itu.ITU_MATERIALS_PROPERTIES)
    missing = [file for file in _named_files(root, path.parent) if not file.is_file()]
    if missing and root.find("path") is None:  # a <path> adds other folders to search
        raise InputError(f"the scene {name} names {missing[0]}, which is missing: restore it")
    # The scene is loaded from its amended text, so Mitsuba must be told where its meshes are.
    earlier = mi.file_resolver()
    resolver = mi.FileResolver(earlier)
    resolver.prepend(os.fspath(path.parent))
    mi.set_file_resolver(resolver)
    try:
        scene = rt.load_scene_from_string(ElementTree.tostring(root, "unicode"))
        scene.frequency = carrier_hz
    except Exception as error:  # Sionna and Mitsuba each raise their own
        raise InputError(f"cannot use the scene {name}: {_cause(error)}") from None
    finally:
        mi.set_file_resolver(earlier)
    return scene


def _parse(path: Path) -> ElementTree.Element:
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is not a Mitsuba XML file ({error}): export it again") from None
    if root.tag != "scene":
        raise InputError(f"{path} is not a Mitsuba XML file: it must start with <scene>")
    return root


def _named_files(root: ElementTree.Element, folder: Path) -> list[Path]:
    """The files that one XML file names, less those with a $variable for Mitsuba to fill in."""
    names = [node.get("value", "") for node in root.iterfind(".//string[@name='filename']")]
    names += [node.get("filename", "") for node in root.iterfind(".//include")]
    return [folder / name for name in names if "$" not in name]


def _check_materials(
    root: ElementTree.Element, scene: str, carrier_ghz: float, known: dict[str, Any]
) -> None:
    """Give each ITU material its type, and refuse one that is unknown or outside its range."""
    for material in root.findall("bsdf") + root.findall(".//shape/bsdf"):
        name, declared = material.get("id", ""), material.find("string[@name='type']")
        if declared is None and (match := _ITU_NAME.fullmatch(name)):
            declared = ElementTree.SubElement(material, "string", name="type", value=match[1])
        if declared is None:
            continue
        kind = declared.get("value", "")
        if kind not in known:
            raise InputError(
                f"the scene {scene} has the material {name}, but ITU-R P.2040 has no {kind!r}: "
                f"use one of {', '.join(known)}"
            )
        if not any(low <= carrier_ghz <= high for low, high in known[kind]):
            low, high = min(known[kind])  # any further range lies above the highest carrier
            raise InputError(
                f"the scene {scene} has {kind}, which ITU-R P.2040 defines from {low:g} to "
                f"{high:g} GHz, not at {carrier_ghz:g}: change carrier_ghz, or that material"
            )


def _cause(error: BaseException) -> str:
    """The last line of the innermost error, since Mitsuba quotes whole tracebacks."""
    while error.__cause__:
        error = error.__cause__
    lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [repr(error)]
    if named := re.search(r'material "(.*?)", which is not a radio material', lines[-1]):
        return f"{named[1] or 'a shape'} is no radio material: name it as in mat-itu_concrete"
    reason = re.sub(r"\[[\w.:]+\] ?|^\w+Error: ", "", lines[-1].replace("\u200b", ""))
    return f"{reason[:300].rstrip('.!')}. Correct that in the scene's files"

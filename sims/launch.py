"""The command lines that the scripts share. Copy it along with a script."""

import argparse
import inspect
import sys
from collections.abc import Callable
from pathlib import Path

from ruamel.yaml import YAML, YAMLError

import omniprecode as op

CONFIGS = Path(__file__).parents[1] / "configs"


def launch(study: str, default_config: str, description: str | None) -> tuple[op.Result, Path]:
    """Run the config named on the command line. Give its result and its folder."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("config", nargs="?", type=Path, default=CONFIGS / default_config)
    parser.add_argument("--out", type=Path, help="by default results/<config name>")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--workers", type=int, help="by default one a core")
    arguments = parser.parse_args()
    out = arguments.out or Path("results", arguments.config.stem)
    try:
        config = op.load_config(arguments.config, arguments.set)
        if config.study != study:
            raise op.InputError(f"this script needs study: {study}; use omniprecode run instead")
        print(f"Running {arguments.config} into {out}", file=sys.stderr)
        return op.run_study(config, out, workers=arguments.workers), out
    except (op.InputError, OSError) as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "Interrupted. The same command resumes.\n")


def run_example(main: Callable[..., None]) -> None:
    """Call ``main`` with the keys of a YAML file, and ``out``, the folder for its figures."""
    script = Path(inspect.getfile(main))
    parser = argparse.ArgumentParser(description=inspect.getdoc(inspect.getmodule(main)))
    parser.add_argument("config", nargs="?", type=Path, default=script.with_suffix(".yaml"))
    parser.add_argument("--out", type=Path, help="by default results/<config name>")
    arguments = parser.parse_args()
    out = arguments.out or Path("results", arguments.config.stem)
    try:
        settings = YAML(typ="safe", pure=True).load(arguments.config)
        inspect.signature(main).bind(out=out, **settings)
    except (OSError, TypeError, YAMLError) as error:
        parser.exit(2, f"error: {arguments.config}: {' '.join(str(error).split())}\n")
    try:
        out.mkdir(parents=True, exist_ok=True)
        main(out=out, **settings)
    except (op.InputError, OSError) as error:
        parser.exit(2, f"error: {error}\n")

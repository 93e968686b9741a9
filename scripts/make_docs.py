"""Rewrite what the manual takes from the code: python scripts/make_docs.py [TABLE...]

That is the config reference, the gallery, and each table that stands between the comments
<!-- table: NAME --> and <!-- end -->. NAME is a function in result_tables.py.
"""

import logging
import re
import sys
from itertools import groupby, takewhile
from pathlib import Path

import result_tables
from make_figures import FIGURES

import omniprecode as op
from omniprecode.config_reference import reference_page
from omniprecode.studies import STUDIES

ROOT = Path(__file__).parents[1]
TABLE = re.compile(r"(?s)(?<=<!-- table: )(\w+) -->\n\n(.*?)\n*(?=<!-- end -->)")
GALLERY_PREFACE = """\
# Gallery

Every config in `configs/`, with its main figure. To run one and draw the rest of its figures:

```sh
omniprecode run configs/demo.yaml
```
"""


def table_text(name: str) -> str:
    """A table as Markdown, with its numbers to two decimals."""
    headings, *rows = (
        [f"{cell:z.2f}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in getattr(result_tables, name)()
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def gallery_page() -> str:
    """Each config's opening comment, and its first figure, by study."""
    paths = {name: ROOT / "configs" / f"{name}.yaml" for name in FIGURES}
    study_of = {name: op.load_config(path).study for name, path in paths.items()}
    in_order = sorted(paths, key=lambda name: list(STUDIES).index(study_of[name]))
    parts = [GALLERY_PREFACE]
    for study, names in groupby(in_order, study_of.get):
        parts.append(f"## The {study} study\n")
        for name in names:
            comments = takewhile(
                lambda line: line[0] == "#", paths[name].read_text("utf-8").splitlines()
            )
            parts.append(f"### {name}\n")
            parts.append("\n".join(line.removeprefix("# ") for line in comments))
            parts.append(f"[See the config](../configs/{name}.yaml).\n")
            picture = next(iter(FIGURES[name].values()))
            parts.append(f"![The main figure of {name}.yaml](../figures/{picture}.png)\n")
    return "\n".join(parts)


def remade(match: re.Match) -> str:
    name = match[1]
    if sys.argv[1:] and name not in sys.argv[1:]:
        return match[0]
    print(f"Making the table {name}", flush=True)
    return f"{name} -->\n\n{table_text(name)}\n\n"


if __name__ == "__main__":
    logging.disable()  # the pages say what a design would warn of
    (ROOT / "docs/config-reference.md").write_text(reference_page(), "utf-8")
    (ROOT / "docs/gallery.md").write_text(gallery_page(), "utf-8")
    for page in sorted((ROOT / "docs").glob("*.md")):
        page.write_text(TABLE.sub(remade, page.read_text("utf-8")), "utf-8")

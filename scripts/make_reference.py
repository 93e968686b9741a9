"""Write docs/config-reference.md from the config models."""

from pathlib import Path

from omniprecode.config.schema import reference_page

page = Path(__file__).parents[1] / "docs/config-reference.md"
page.write_text(reference_page(), encoding="utf-8")
print(f"Wrote {page}")

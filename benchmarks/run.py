"""Print the benchmark table as Markdown: python benchmarks/run.py [GROUP...]"""

import sys
from importlib import import_module

import loky
from measure import Row
from threadpoolctl import threadpool_limits

GROUPS = (
    "patterns",
    "designer",
    "users",
    "monte_carlo",
    "codes",
    "coded_link",
    "planning",
    "scaling",
)
ON_REQUEST = ("release",)  # since the manual holds no history
HEADINGS = ("Work", "Beside", "Result", "Peak MB: ours, peer")


def line(row: Row) -> str:
    memory = ", ".join(f"{mb:,.0f}" for mb in row.memory_mb)
    return f"| {' | '.join([row.work, row.beside, row.result, memory])} |"


def print_group(name: str) -> None:
    group = import_module(name)
    with threadpool_limits(1):
        for row in group.rows():
            print(line(row), flush=True)


if __name__ == "__main__":
    groups = sys.argv[1:] or GROUPS
    if not set(groups) <= {*GROUPS, *ON_REQUEST}:
        sys.exit(f"unknown group: choose from {', '.join(GROUPS + ON_REQUEST)}")
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|", flush=True)
    for name in groups:
        # Each group has a fresh process, so that one's leftover memory does not hide another's.
        with loky.ProcessPoolExecutor(1) as process:
            process.submit(print_group, name).result()

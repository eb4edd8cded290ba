"""The peak memory of `analyze`, report included, on ever longer beginnings of one stream."""

import subprocess
from argparse import Namespace

from graphs import synthetic
from harness.program import peak_kib
from scoring import print_table


def run(_: Namespace) -> None:
    rows = []
    for edges in (2_000_000, 6_000_000, 20_000_000):
        head = ["head", "-n", str(edges), str(synthetic().path)]
        peaks = []
        for flags in (("--save", "-"), ("--json",)):
            with subprocess.Popen(head, stdout=subprocess.PIPE) as source:
                assert source.stdout
                peaks.append(peak_kib("analyze", "-", *flags, stdin=source.stdout.fileno()))
        rows.append((f"{edges:,}", *(f"{peak / 1024:.1f} MiB" for peak in peaks)))
    print_table(("edges", "to save the sketch", "to print the report"), rows)

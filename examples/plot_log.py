#!/usr/bin/env python3
"""Plots a signal of a log that was written with --timestamps --every TIME --min-max.

Usage: plot_log.py SIGNAL PICTURE LOG...
"""
import sys

import pandas  # type: ignore
from matplotlib.figure import Figure  # type: ignore

signal, picture, *files = sys.argv[1:]
log = pandas.concat(pandas.read_csv(name) for name in sorted(files))
# The offset changes with daylight saving time, so the stamps need one zone to share.
log.index = pandas.to_datetime(log["timestamp"], utc=True)

# A title is "force.gross [kN]". If the unit changed, there is a column for each unit.
titles = [title for title in log.columns if title.split(" [")[0] == signal]
if not titles:
    sys.exit(f"the log has no column {signal}")

figure = Figure(figsize=(10, 4), layout="constrained")
axes = figure.subplots()
for title in titles:
    lowest, highest = (log[title.replace(signal, signal + end, 1)] for end in (".min", ".max"))
    axes.fill_between(log.index, lowest, highest, alpha=0.3)
    axes.plot(log.index, log[title], label=title)
    print(f"{title}: from {lowest.min():g} to {highest.max():g}, in {log['cycles'].sum()} cycles")
axes.set_xlabel("UTC")
axes.legend()
figure.savefig(picture)

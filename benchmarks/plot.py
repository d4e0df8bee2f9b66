"""Draws quality against time from the trials that the part `peers` has kept."""

import argparse
import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from benchmarks.processes import ROOT

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

TRIALS = "trials.json"
RESULTS = ROOT / "build" / "benchmarks"
PICTURE = ROOT / "docs" / "images" / "quality.png"
OURS, MIP, COLD, WARM = "fjsp", "fjsp --solver mip", "CP-SAT, cold", "CP-SAT, warm"

# Okabe and Ito's colours, and a dash for each, so that none depends on colour vision.
_STYLES = {
    OURS: ("#0072B2", "solid", "o"),
    COLD: ("#D55E00", "dashed", "s"),
    WARM: ("#E69F00", "dashdot", "D"),
    MIP: ("#555555", "dotted", "^"),
}
_EARLIEST_S = 0.1
_PERCENTS = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500)
_PANELS_A_ROW = 3


class Trial(NamedTuple):
    """One solver's run on one line. It has no figures if it found no plan."""

    line: str
    solver: str
    workers: int | None
    limit: float
    seconds: float | None = None
    lateness_min: float | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    curve: Sequence[tuple[float, float]] = ()


def winner(trials: Iterable[Trial]) -> Trial | None:
    planned = (trial for trial in trials if trial.objective is not None)
    return min(planned, key=lambda trial: (trial.lateness_min, trial.objective), default=None)


def best_of(trials: Iterable[Trial], line: str) -> float:
    best = winner(trial for trial in trials if trial.line == line)
    if best is None or not best.objective:
        raise ValueError(f"{line} has no objective to compare with")
    return best.objective


def draw(kept: Path, picture: Path) -> None:
    from matplotlib.figure import Figure

    trials = [Trial(**fields) for fields in json.loads(kept.read_text(encoding="utf-8"))]
    lines = list(dict.fromkeys(trial.line for trial in trials))
    across, down = min(len(lines), _PANELS_A_ROW), math.ceil(len(lines) / _PANELS_A_ROW)
    figure = Figure((3.6 * across, 3.6 * down + 0.4), layout="constrained")
    for number, line in enumerate(lines, 1):
        _panel(figure.add_subplot(down, across, number), line, trials)
    figure.supylabel("objective above the best plan found", fontsize="medium")
    legend = {label: handle for axes in figure.axes for handle, label in _legend(axes)}
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=4, frameon=False)
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=130)


def _legend(axes: "Axes") -> Iterable[tuple["Artist", str]]:
    return zip(*axes.get_legend_handles_labels(), strict=True)


def _panel(axes: "Axes", line: str, trials: Sequence[Trial]) -> None:
    best, highest, title = best_of(trials, line), 1.0, line
    for solver, (colour, dashes, marker) in _STYLES.items():
        runs = [trial for trial in trials if (trial.line, trial.solver) == (line, solver)]
        curve, ends = _course(runs)
        if not curve:
            title += f"\n({solver}: no plan)" if runs else ""
            continue
        seconds = [max(_EARLIEST_S, at) for at, _ in curve]
        percents = [100 * (objective - best) / abs(best) for _, objective in curve]
        highest = max(highest, *percents)
        axes.plot(
            seconds,
            percents,
            drawstyle="steps-post",
            color=colour,
            linestyle=dashes,
            marker=marker,
            markevery=ends,
            label=solver,
            zorder=3 if solver == OURS else 2,
        )
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    axes.set_yticks(_PERCENTS, [f"{percent}%" for percent in _PERCENTS])
    axes.set(title=title, xlabel="seconds", ylim=(-0.15, 1.3 * highest))
    axes.set_xlim(_EARLIEST_S, 1.4 * max(trial.limit for trial in trials))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e5e5e5")


def _course(trials: Sequence[Trial]) -> tuple[Sequence[tuple[float, float]], list[int]]:
    """A solver's curve, and the points on it at which a run has ended.

    A peer shows the best run that it had. The product fits its search to the limit, so its curve
    follows its shortest run, and goes on to what each longer one has ended with.
    """
    if trials and trials[0].solver == OURS:
        shortest, *longer = sorted(trials, key=lambda trial: trial.curve[-1])
        return [*shortest.curve, *(trial.curve[-1] for trial in longer)], [*range(-len(trials), 0)]
    best = winner(trials)
    return (best.curve, [-1]) if best else ([], [])


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.plot", description=__doc__)
    parser.add_argument("--results", type=Path, default=RESULTS, metavar="DIR")
    parser.add_argument("--plot", type=Path, default=PICTURE, metavar="FILE")
    given = parser.parse_args()
    if not (given.results / TRIALS).is_file():
        parser.error(f"{given.results} has no {TRIALS}. Run `python -m benchmarks peers` first.")
    draw(given.results / TRIALS, given.plot)


if __name__ == "__main__":
    main()

"""Comparisons, and how a notebook shows them."""

from __future__ import annotations

import base64
import html
import os
import re
import tempfile
from pathlib import Path
from typing import Any

from ._command import Error, run

# What a row of the history repeats of its run.
RUN_FIELDS = ("optimizer", "rules", "data", "length", "samples", "bond", "start", "ridge", "seed")


class Comparison:
    """What compare or report found. The lists hold dicts, ready for pandas.DataFrame."""

    finding: str
    summary: list[dict[str, Any]]  #: each optimizer on each case
    runs: list[dict[str, Any]]
    history: list[dict[str, Any]]  #: every measurement of every run
    scores: list[dict[str, Any]]  #: the ranking, if there are several cases
    tuning: list[dict[str, Any]]
    warnings: list[str]
    suite: dict[str, Any] | None

    def __init__(self, fields: dict[str, Any], folder: Path) -> None:
        self.finding, self.summary, self.runs, self.suite = fields["finding"], fields["summary"], fields["runs"], fields["suite"]
        self.scores, self.tuning, self.warnings = fields["scores"] or [], fields["tuning"], fields["warnings"]
        self.history = [
            {**{name: each[name] for name in RUN_FIELDS if name in each}, **measurement}
            for each in self.runs for measurement in each.pop("history", ())
        ]
        self._text = (folder / "table.md").read_text(encoding="utf-8")
        # The page's tables before its first plot or its details, in which the command has escaped all text.
        opening = re.split("<h2>(?:How|Time to target)", (folder / "report.html").read_text(encoding="utf-8"))[0]
        self._tables = re.sub("</?a\\b[^>]*>", "", "".join(re.findall("<table.*?</table>", opening, re.DOTALL)))
        plots = [folder / name for name in (["profile.png"] if self.scores else ["error-time.png", "loss-time.png"])]
        self._plot = next((plot.read_bytes() for plot in plots if plot.exists()), b"")

    def __repr__(self) -> str:
        return self._text if self.finding in self._text else f"{self.finding}\n\n{self._text}"

    def _repr_html_(self) -> str:
        warnings = "".join(f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings)
        plot = f'<img alt="The comparison\'s plot" width="520" src="data:image/png;base64,{base64.b64encode(self._plot).decode()}">'
        return f"<div><p><b>{html.escape(self.finding)}</b></p>{warnings}{self._tables}{plot if self._plot else ''}</div>"


def compare(**flags: Any) -> Comparison:
    """Trains several optimizers on the same problems. optimizer lists specs, and Optimizer objects."""
    if flags.get("output") is None and (flags.get("slurm") or flags.get("keep_models")):
        raise Error("slurm and keep_models need output, a folder that keeps the runs")
    return _summarise("compare", (), flags)


def report(*folders: str | os.PathLike[str], **flags: Any) -> Comparison:
    """Summarises the runs in result folders, without training. It writes files only if output is given."""
    return _summarise("report", folders, flags)


def _summarise(command: str, arguments: tuple[Any, ...], flags: dict[str, Any]) -> Comparison:
    with tempfile.TemporaryDirectory(prefix="pca-ad-") as scratch:
        folder = Path(flags.get("output") or scratch)
        return Comparison(run(command, *arguments, **{"with_history": True, **flags, "output": folder}), folder)

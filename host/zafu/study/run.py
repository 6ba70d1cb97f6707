"""``zafu study``: from a sheet of recordings to the group report."""

import collections
import dataclasses
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from zafu.errors import ZafuError
from zafu.report.parameters import PREPROCESSING, chosen_settings, shared_settings
from zafu.report.part import also_saving_as, vector_format
from zafu.report.primary import split_names
from zafu.study import columns
from zafu.study.batch import Job, run_jobs
from zafu.study.group_report import read_results, write_report
from zafu.study.measures import METHOD_OF, OFFERED
from zafu.study.plan import Plan
from zafu.study.roster import roster_of

_CONFOUNDS = [METHOD_OF[name].name for name, topic in OFFERED.items() if topic.confound]


def run_study(
    sheet: str | Path,
    out: str | Path,
    *,
    only: Sequence[str] | None = None,
    parameters: dict[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] = lambda message: None,
    figures: bool = True,
    primary: Sequence[str] = (),
    covariates: Sequence[str] = (),
    permutations: int = 0,
    harmonise: bool = False,
    correlate: Sequence[str] = (),
    baseline: str | None = None,
    save_figures: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Analyse every recording, write the group report, and return each recording's outcome.

    ``only``, ``parameters`` and ``options`` are those of ``zafu.analyze``. A row's own options
    come before those given here. Without ``figures``, the single recordings' reports have none.
    ``sheet`` may also be a BIDS data set, or a folder of sessions. ``primary`` names measures,
    ``covariates`` and ``correlate`` columns of the sheet, and ``baseline`` a section or a
    condition. ``harmonise`` keeps the channels that are good in all, against their average.
    ``save_figures`` is ``svg`` or ``pdf``, for the group report's figures.
    """
    sheet, out, parameters = Path(sheet), Path(out), parameters or {}
    plan = Plan(
        primary=split_names(primary),
        covariates=split_names(covariates),
        permutations=permutations,
        correlate=split_names(correlate),
        baseline=baseline,
    )
    # A wrong setting or column is refused at once, and not for every file.
    chosen = chosen_settings(only, parameters)
    shared_settings(parameters)
    saving = also_saving_as(vector_format(save_figures))
    if only and any(METHOD_OF[t.name].name in chosen and t.of_eeg for t in OFFERED.values()):
        only = list(dict.fromkeys([*chosen, *_CONFOUNDS]))
    roster, cache = roster_of(sheet), out.resolve() / "recordings"
    columns.covariates(roster, plan.covariates)
    columns.correlates(roster, plan.correlate)
    rows = roster.rows.copy()
    common = {name: value for name, value in options.items() if value}
    files = list(zip(rows.pop("path"), rows.pop("options"), strict=True))

    def analysed(
        only: Sequence[str] | None, parameters: dict[str, Any], figures: bool
    ) -> pd.DataFrame:
        wanted = [Job(path, cache, only, parameters, common | own, figures) for path, own in files]
        return rows.join(_outcomes(wanted, jobs, scheduler, progress).set_index(rows.index))

    try:
        cache.mkdir(parents=True, exist_ok=True)
        for unfinished in cache.glob("partial-*"):
            shutil.rmtree(unfinished, ignore_errors=True)
        if harmonise:
            progress("Finding the channels that all recordings share")
            shared = parameters.get(PREPROCESSING, {})
            channels = _common_channels(analysed(_CONFOUNDS, {PREPROCESSING: shared}, False))
            alike = {"use_channels": channels, "keep_channels": channels, "bad_channels": []}
            parameters = parameters | {PREPROCESSING: {"reference": "average", **shared, **alike}}
        rows = analysed(only, parameters, figures)
        settings = {"only": only, "parameters": parameters, "options": common}
        with saving:
            write_report(sheet, out, rows, settings, plan)
    except OSError as error:
        raise ZafuError(
            f"Cannot write in {out}: {error.strerror}. Choose another --out."
        ) from error
    return rows


def _outcomes(
    wanted: list[Job], jobs: int | None, scheduler: str | None, progress: Callable[[str], None]
) -> pd.DataFrame:
    work = {repr(job): job for job in wanted}  # a file that is listed twice is analysed once
    outcomes = {}
    done = run_jobs(list(work.values()), jobs or joblib.cpu_count(), scheduler)
    for (key, job), outcome in zip(work.items(), done, strict=True):
        outcomes[key] = dataclasses.asdict(outcome)
        said = f"{outcome.status}. {outcome.reason}".strip()
        progress(f"{len(outcomes)}/{len(work)} {job.file.name}: {said}")
    return pd.DataFrame([outcomes[repr(job)] for job in wanted])


def _common_channels(rows: pd.DataFrame) -> list[str]:
    rows = rows[rows["status"] != "failed"]
    good = {
        file: results["quality"]["good_channels"]
        for file, results in zip(rows["file"], read_results(rows), strict=True)
        if results["quality"]
    }
    counts = collections.Counter(name for names in good.values() for name in names)
    common = [name for name, count in counts.items() if count == len(good)]
    if len(common) < 2:
        usual = {name for name, count in counts.items() if count > len(good) / 2}
        fewest = min(good, key=lambda file: len(usual.intersection(good[file])), default="")
        raise ZafuError(
            "--harmonise needs two good EEG channels that all recordings share, and there are"
            f" {len(common)}. Give their channels the same names, or leave out the poorest"
            f" ({fewest or 'none has EEG'})."
        )
    return common

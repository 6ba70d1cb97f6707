"""Analysing a sheet's recordings in parallel, each at most once."""

import collections
import contextlib
import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import joblib
from threadpoolctl import threadpool_limits

from zafu.errors import ZafuError, missing_extra, one_line
from zafu.files import load, session_facts
from zafu.files.origin import input_hash
from zafu.numerics.threads import one_thread
from zafu.report import analyze
from zafu.study.fingerprint import code_fingerprint, named_files


@dataclass(frozen=True)
class Job:
    """One recording, with the arguments of ``zafu.analyze``."""

    file: Path
    cache: Path
    only: Sequence[str] | None
    parameters: dict[str, Any]
    options: dict[str, Any]
    figures: bool = True
    code: str = field(default_factory=code_fingerprint)
    """The fingerprint of the Zafu that made the job."""


@dataclass(frozen=True)
class Outcome:
    """``status`` is ``analysed``, ``cached`` or ``failed``."""

    status: str
    folder: Path | None = None
    reason: str = ""


_DIED = Outcome("failed", reason="Its process died, most likely for lack of memory.")


def run_job(job: Job) -> Outcome:
    """Analyse a recording unless that was done. Its folder appears only once it is whole."""
    if job.code != code_fingerprint():
        reason = (
            "Its worker has another Zafu, or other libraries. Install the same, and restart it."
        )
        return Outcome("failed", reason=reason)
    try:
        content = input_hash(load(job.file, **job.options), from_files=True)
        only = sorted(job.only or ())
        identity = [
            content,
            session_facts(job.file),
            only,
            job.parameters,
            job.options,
            code_fingerprint(),
            list(named_files(job.parameters)),
        ]
        key = hashlib.sha256(json.dumps(identity, sort_keys=True, default=str).encode())
        folder = job.cache / key.hexdigest()[:20]
        if _is_sound(folder, job):
            return Outcome("cached", folder)
        with tempfile.TemporaryDirectory(prefix="partial-", dir=job.cache) as scratch:
            work = Path(scratch, "report")
            with threadpool_limits(1):  # so that not even rounding hangs on the number of cores
                analyze(
                    job.file,
                    work,
                    only=job.only,
                    parameters=job.parameters,
                    figures=job.figures,
                    **job.options,
                )
            if not _is_sound(folder, job):  # a copy of the same recording may have finished first
                shutil.rmtree(folder, ignore_errors=True)
                work.rename(folder)
        return Outcome("analysed", folder)
    except Exception as error:  # one bad file must not stop a study
        return Outcome("failed", reason=one_line(error))


def run_jobs(jobs: Sequence[Job], workers: int, scheduler: str | None) -> Iterator[Outcome]:
    """Yield the outcomes in order, from this machine's cores or from a Dask cluster."""
    if scheduler is None:
        yield from _run_here(jobs, workers)
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise missing_extra("--scheduler needs Dask", "cluster") from error
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise ZafuError(f"No Dask scheduler answers at {scheduler}. Check the address.") from error
    with client:
        for future in client.map(_run_on_one_core, jobs, pure=False):
            try:
                yield future.result()
            except KilledWorker:
                yield _DIED


def _run_on_one_core(job: Job) -> Outcome:
    """Leave the other cores to Dask's other workers. joblib shares them out by itself."""
    with one_thread():
        return run_job(job)


def _run_here(jobs: Sequence[Job], workers: int) -> Iterator[Outcome]:
    """If a worker dies, go on one job at a time, which needs less memory and shows the culprit."""
    tasks = collections.deque(joblib.delayed(run_job)(job) for job in jobs)
    parallel = joblib.Parallel(min(workers, len(jobs)), return_as="generator", batch_size=1)
    with contextlib.suppress(BrokenProcessPool):
        for outcome in parallel(list(tasks)):
            tasks.popleft()
            yield outcome
    for task in tasks:
        try:
            yield joblib.Parallel(2)([task])[0]  # with 1, it would run in this process
        except BrokenProcessPool:
            yield _DIED


def _is_sound(folder: Path, job: Job) -> bool:
    try:
        results = json.loads((folder / "results.json").read_text(encoding="utf-8"))
        entries, drawn, _ = results["analyses"], results["figures"], results["recording"]
    except (OSError, ValueError, KeyError):
        return False
    return drawn >= job.figures and all(entry["status"] != "failed" for entry in entries.values())

"""Fetching a data set. A file takes its place only once its checksum is right."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pooch
import requests

from zafu.datasets import arithmetic
from zafu.datasets.catalogue import DataSet, File
from zafu.errors import ZafuError

CREDIT = "CREDIT.txt"
_PATIENCE_S = 60


def fetch(
    data_set: DataSet,
    folder: Path,
    *,
    mirror: str | None = None,
    progress: Callable[[str], None] = lambda message: None,
) -> list[str]:
    """Bring the files that ``folder`` lacks, and return what went wrong with any of them.

    ``mirror`` is the address of a copy of such a folder, to use in place of the makers' addresses.
    """
    pooch.get_logger().setLevel(logging.WARNING)
    files = [file for file in data_set.files if mirror or file.address]
    faults = []
    try:
        _write_credit(data_set, folder)
        for number, file in enumerate(files, 1):
            progress(f"{number}/{len(files)} {file.name}")
            try:
                _fetch_file(data_set, file, folder, mirror)
            except ZafuError as error:
                faults.append(str(error))
    except requests.RequestException as error:  # every other file would wait as long in vain
        faults.append(
            f"{file.name}: {mirror or file.address} cannot be reached ({type(error).__name__})."
            " Check the connection."
        )
    except OSError as error:
        raise ZafuError(
            f"Cannot write in {folder}: {error.strerror}. Choose another --out."
        ) from error
    return faults


def _fetch_file(data_set: DataSet, file: File, folder: Path, mirror: str | None) -> None:
    path = folder / file.name
    if path.exists():
        if pooch.file_hash(path) != file.sha256:  # it may hold the user's edits
            raise ZafuError(
                f"{path} differs from the original, and is kept. Move it to fetch anew."
            )
        return
    address = f"{mirror.rstrip('/')}/{file.name}" if mirror else file.address
    download = pooch.HTTPDownloader(timeout=_PATIENCE_S)

    def download_as_sheet(url: str, target: str, cache: Any) -> None:
        download(url, target, cache)
        names = {Path(file.name).name for file in data_set.files}
        sheet = arithmetic.sheet_from(Path(target).read_text("utf-8-sig"), names)
        Path(target).write_bytes(sheet.encode())

    is_derived = file.name == arithmetic.SHEET and not mirror
    downloader = download_as_sheet if is_derived else download
    try:
        pooch.retrieve(address, file.sha256, path.name, path.parent, downloader=downloader)
    except requests.HTTPError as error:
        raise ZafuError(f"{file.name}: its server refused it ({error}).") from error
    except requests.RequestException:  # some of which are ValueErrors too
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ZafuError(
            f"{file.name}: what {address} sent does not have the right checksum, and was not kept."
        ) from error


def _write_credit(data_set: DataSet, folder: Path) -> None:
    (folder / data_set.name).mkdir(parents=True, exist_ok=True)
    (folder / data_set.name / CREDIT).write_text(
        f"{data_set.content}.\nMade by: {data_set.makers}.\nLicence: {data_set.licence}.\n"
        "Credit the makers wherever you use these recordings.\n",
        encoding="utf-8",
    )

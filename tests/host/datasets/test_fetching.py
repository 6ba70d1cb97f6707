import hashlib

import pytest
from typer.testing import CliRunner

from tools.loopback import published
from zafu import ZafuError, cli
from zafu.datasets.catalogue import DataSet, File, catalogue
from zafu.datasets.fetching import fetch


@pytest.fixture
def maker(tmp_path):
    (folder := tmp_path / "maker").mkdir()
    with published(folder) as address:
        yield folder, address


def data_set(name, files):
    listed = [
        File(f"{name}/{file}", len(content), hashlib.sha256(content).hexdigest(), address)
        for file, (content, address) in files.items()
    ]
    return DataSet(name, tuple(listed), "Some rest", "The makers", "CC0")


def test_only_files_with_the_right_checksum_are_kept_and_a_second_run_brings_the_rest(
    maker, tmp_path
):
    folder, address = maker
    wanted = data_set("rest", {n: (n.encode(), f"{address}/{n}") for n in ("bad", "gone", "good")})
    (folder / "good").write_text("good")
    (folder / "bad").write_text("tampered")
    bad, gone = fetch(wanted, tmp_path)
    assert "checksum" in bad
    assert "404" in gone
    assert {path.name for path in (tmp_path / "rest").iterdir()} == {"good", "CREDIT.txt"}
    assert "The makers.\nLicence: CC0" in (tmp_path / "rest/CREDIT.txt").read_text()

    (folder / "good").unlink()  # so it cannot be fetched twice
    for name in ("bad", "gone"):
        (folder / name).write_text(name)
    assert fetch(wanted, tmp_path) == []
    assert (tmp_path / "rest/bad").read_text() == "bad"


def test_a_file_that_the_user_changed_is_not_replaced(maker, tmp_path):
    (maker[0] / "a").write_text("a")
    wanted = data_set("rest", {"a": (b"a", f"{maker[1]}/a")})
    fetch(wanted, tmp_path)
    (tmp_path / "rest/a").write_text("edited")
    assert "is kept" in fetch(wanted, tmp_path)[0]
    assert (tmp_path / "rest/a").read_text() == "edited"


def test_a_server_that_is_down_is_named_once(tmp_path):
    with published(tmp_path) as address:
        wanted = data_set("rest", {name: (b"", f"{address}/{name}") for name in "ab"})
    (fault,) = fetch(wanted, tmp_path)
    assert f"{address}/a cannot be reached" in fault


def test_the_arithmetic_sheet_is_made_from_the_makers_table(maker, tmp_path):
    (maker[0] / "subject-info.csv").write_bytes(
        b"Subject,Age,Gender,Recording year,Number of subtractions,Count quality\r\n"
        b"Subject90,20,F,2011,4.50,0\r\nSubject91,20,M,2011,30.0,1\r\nSubject92,20,M,2011,9,1\r\n"
    )
    sheet = (
        b"participant,group,condition,file,subtractions\n"
        b"Subject90,poor,rest,Subject90_1.edf,4.5\nSubject91,good,arithmetic,Subject91_2.edf,30\n"
    )
    files = dict.fromkeys(("Subject90_1.edf", "Subject91_2.edf"), (b"", None))
    files["people.csv"] = sheet, f"{maker[1]}/subject-info.csv"
    assert fetch(data_set("arithmetic", files), tmp_path) == []
    assert (tmp_path / "arithmetic/people.csv").read_bytes() == sheet


def test_the_list_gives_each_licence_and_says_what_cannot_be_fetched():
    shown = CliRunner().invoke(cli.app, ["data"]).output
    for each in catalogue().values():
        assert each.licence in shown
        assert each.lacking in shown
        assert bool(each.lacking) == any(file.address is None for file in each.files)
        assert all(file.address.startswith("https://") for file in each.files if file.address)
    refusal = CliRunner().invoke(cli.app, ["data", "arithmetics"]).exception
    assert isinstance(refusal, ZafuError)
    assert "arithmetic, eegmmidb" in str(refusal)


def test_the_checksums_are_those_of_the_recordings_that_the_tests_use(data):
    files = [file for each in catalogue().values() for file in each.files]
    there = [file for file in files if data.joinpath(file.name).exists()]
    assert there
    for file in there:
        assert hashlib.sha256((data / file.name).read_bytes()).hexdigest() == file.sha256, file.name

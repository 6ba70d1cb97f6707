import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import CompareMeans, DescrStatsW

from zafu import ZafuError
from zafu.study.statistics import t_test
from zafu.study.tables import compare_table, in_words

# Liao 2007, Tables 4-2 and 4-3: eight controls, and then eight meditators.
LIAO = {
    "flat": "6.27 2.62 2.63 10.56 2.88 6.24 13.38 2.97 2.39 20.92 2.43 5.2 35.01 1.78 .13 2.21",
    "chi": "4.41 13.01 4.53 7 3.92 1.11 1.08 10.81 13.32 23.1 19.63 57.28 2.03 64.02 39 2.2",
    "delta": "43.33 59.64 20.45 30.54 32.74 49.4 32.01 57.85 12.21 9.56 23.56 3.71 21.81 3.64 8.83"
    " 7.47",
    "theta": "2.35 3.74 32.88 18.9 24.55 25.23 20.64 2.81 .45 .6 1.25 1.12 .9 .46 .93 7.08",
    "alpha": ".36 .16 25.36 13.61 27.69 10.91 25.89 1.92 9.54 5.56 1.03 1.46 .19 3.5 8.57 59.14",
    "beta": "22.5 15.94 11.52 16.33 6.45 1.43 4.86 20.66 59.32 39.45 39.86 31.06 33.73 26.14 34.57"
    " 20.66",
}
TABLE = pd.DataFrame(
    {"Subject": range(16), "Group": ["contrôle"] * 8 + ["zen"] * 8}
    | {name: np.array(text.split(), float) for name, text in LIAO.items()}
)


@pytest.mark.parametrize("form", ["plain", "european", "xlsx"])
def test_the_p_values_of_liao_s_tables_come_back_however_the_table_was_saved(tmp_path, form):
    file = tmp_path / ("t.XLSX" if form == "xlsx" else "t.csv")
    if form == "xlsx":
        with file.open("wb") as stream:
            TABLE.to_excel(stream, index=False, startrow=2)
    elif form == "european":
        file.write_text("Title\n\n" + TABLE.to_csv(sep=";", decimal=",", index=False), "cp1252")
    else:
        TABLE.to_csv(file, index=False)
    compare_table(file, "group", tmp_path)
    tests = pd.read_csv(tmp_path / "tests.csv")
    assert list(tests.columns[:5]) == ["measure", "t", "p", "p_adjusted", "effect_size"]
    assert list(tests.measure) == list(LIAO)
    # Worked out from the tables. The thesis prints only bounds: chi under 0.05, three under 0.01.
    expected = [0.555, 0.0224, 0.0001, 0.0038, 0.799, 0.0003]
    assert list(tests.p) == pytest.approx(expected, rel=2e-3, abs=6e-5)
    assert list(tests.p_adjusted) == pytest.approx(multipletests(tests.p, method="fdr_bh")[1])
    assert set(tests["first"]) == {"contrôle"}


def test_the_published_cz_change_and_statsmodels_welch_test_and_interval():
    unit = np.arange(-5, 6) / np.arange(11).std(ddof=1)
    first, second = 20.1 + 15.12 * unit, -6.36 + 7.78 * unit
    found, peer = t_test(first, second), CompareMeans(DescrStatsW(first), DescrStatsW(second))
    assert found["p"] == pytest.approx(4.75e-5, rel=0.005)
    assert found["welch_p"] == pytest.approx(peer.ttest_ind(usevar="unequal")[1])
    assert (found["ci_low"], found["ci_high"]) == pytest.approx(peer.tconfint_diff())
    assert found["effect_size"] == pytest.approx(26.46 / np.sqrt((15.12**2 + 7.78**2) / 2))


def test_pairs_are_matched_by_person_and_untestable_measures_say_why(tmp_path):
    rows = "a,x,1,5,1\nb,x,2,5,\nc,x,4,5,\nc,y,7,5,\nb,y,4,5,\na,y,2,5,2\nd,y,99,5,\n"
    (tmp_path / "t.csv").write_text("who,when,size,constant,sparse\n" + rows)
    tests = compare_table(tmp_path / "t.csv", "when", tmp_path, pair="who")
    assert tests.t[0] == pytest.approx(-2 * np.sqrt(3))  # differences of 1, 2 and 3
    assert list(tests.note) == ["", "The values do not vary.", "Fewer than two people on one side."]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("g,m\na,1\na,2\nb,x3\nb,4", "Row 4, column m"),
        ("g,m\na,1\na,2", "1 levels"),
        ("k,m\na,1", "headings with: g"),
        ("g,m\na,1,5\nb,2,5", "more cells"),
    ],
)
def test_a_bad_table_is_named(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(ZafuError, match=words):
        compare_table(tmp_path / "t.csv", "g", tmp_path)


def test_means_count_each_person_once(tmp_path):
    (tmp_path / "t.csv").write_text("id,group,x\n1,a,0\n1,a,2\n2,a,3\n3,b,5\n4,b,9\n")
    compare_table(tmp_path / "t.csv", "group", tmp_path)
    means = pd.read_csv(tmp_path / "means.csv")
    assert (list(means.n), list(means["mean"])) == ([2, 2], [2, 7])
    assert list(means.sd) == pytest.approx([2**0.5, 8**0.5])


@pytest.mark.parametrize(("encoding", "stray"), [("utf-8", b"\xa0"), ("cp1252", b"")])
def test_accents_survive_a_stray_byte_and_a_guessed_code_page_is_told(
    tmp_path, caplog, encoding, stray
):
    text = "group,x\n" + "".join(f"{name},{n}\n" for n, name in enumerate(["zén", "été"] * 2))
    (tmp_path / "t.csv").write_bytes(stray + b"\n" + text.encode(encoding))
    assert list(compare_table(tmp_path / "t.csv", "group", tmp_path)["first"]) == ["zén"]
    assert ("Western European" in caplog.text) == (encoding == "cp1252")


def compared(tmp_path, text, **options):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return compare_table(tmp_path / "t.csv", "group", tmp_path, **options)


def repeated(name, rows=3):
    """Six people with three rows each."""
    lines = [
        f"{name(n)},{'ab'[n // 3]},{n + 0.1 * row + 0.05}" for row in range(rows) for n in range(6)
    ]
    return "\n".join(["wer,group,x", *lines])


@pytest.mark.parametrize(
    "name", ["VP{}".format, "10{}".format, ["Ai", "Bo", "Cy", "Di", "Ed", "Fa"].__getitem__]
)
def test_people_are_found_by_their_column_s_content(tmp_path, name):
    (found,) = compared(tmp_path, repeated(name)).itertuples()
    assert (found.measure, found.n_first, found.n_second) == ("x", 3, 3)


def test_an_unclear_column_of_people_is_asked_about(tmp_path):
    text = "wer,group,x\n" + "".join(f"P{n % 5},{'ab'[n // 5]},{n**2}.5\n" for n in range(10))
    with pytest.raises(ZafuError, match="--pair wer"):
        compared(tmp_path, text)
    assert compared(tmp_path, text, person="none").n_first[0] == 5


def test_scores_that_repeat_are_no_people_and_a_row_number_is_no_measure(tmp_path):
    text = "Nr,group,mood,x\n" + "".join(
        f"{n + 1},{'ab'[n // 6]},{n**2 % 7},{n}.5\n" for n in range(12)
    )
    found = compared(tmp_path, text)
    assert (list(found.measure), found.n_first[0]) == (["mood", "x"], 6)


@pytest.mark.parametrize("written", ['"{:,.1f}"', "{:.0f} µV²", '"{:,.0f}"', "{:_.1f}"])
def test_thousands_marks_and_a_unit_are_read(tmp_path, written):
    sizes = zip("aabb", (2300, 2500, 900, 1500), strict=True)
    text = "".join(
        f"{group},0.5,{written.format(size).replace('_', ' ')}\n" for group, size in sizes
    )
    found = compared(tmp_path, "group,other,power\n" + text).iloc[1]
    assert (found.mean_first, found.mean_second) == (2400, 1200)


def test_numbers_that_cannot_be_read_are_an_error_but_dates_are_no_numbers(tmp_path):
    text = "group,day,x,y\n" + "".join(
        f"{'ab'[n % 2]},2024-01-0{n + 1},{n}.5,{n}±1\n" for n in range(4)
    )
    with pytest.raises(ZafuError, match="--skip y"):
        compared(tmp_path, text)
    assert list(compared(tmp_path, text, skip=["y"]).measure) == ["x"]


@pytest.mark.parametrize("name", ["{}.0".format, "{}a".format])
def test_codes_that_look_like_numbers_are_asked_about(tmp_path, name):
    with pytest.raises(ZafuError, match="--person wer"):
        compared(tmp_path, repeated(name))


def test_merged_cells_do_not_make_people_of_a_person_s_rows(tmp_path):
    text = "wer,group,x\n" + "".join(
        f"{f'P{n}' * (n % 3 == 0)},{'ab'[n // 6]},{n}.5\n" for n in range(12)
    )
    with pytest.raises(ZafuError, match="--person wer"):
        compared(tmp_path, text)
    with pytest.raises(ZafuError, match="row 3, has no wer"):
        compared(tmp_path, text, person="wer")


def test_a_long_table_s_measures_are_kept_apart_and_what_is_averaged_is_told(tmp_path, caplog):
    text = "subject,group,section,Measure,value\n" + "".join(
        f"P{n},{'ab'[n // 2]},{section},{name},{level + n}\n"
        for n in range(4)
        for section in ("I", "II")
        for name, level in (("alpha", 0), ("rate", 70))
    )
    found = compared(tmp_path, text)
    assert (list(found.measure), list(found.mean_first)) == (["alpha", "rate"], [0.5, 70.5])
    assert "rows differ in section, and are averaged" in caplog.text


def test_a_column_of_failed_formulas_is_an_error(tmp_path):
    text = "group,x,y\n" + "".join(f"{'ab'[n % 2]},{n}.5,#DIV/0!\n" for n in range(4))
    with pytest.raises(ZafuError, match="--skip y"):
        compared(tmp_path, text)


def test_a_finding_that_rests_on_a_small_scattered_group_gives_welch_s_p(tmp_path):
    few, many = [9, -3, 14, 2], np.linspace(-0.5, 0.5, 20)
    table = pd.DataFrame({"group": ["a"] * 4 + ["b"] * 20, "x": [*few, *many]})
    said = in_words(compared(tmp_path, table.to_csv(index=False)))
    assert f"gives p = {stats.ttest_ind(few, many, equal_var=False).pvalue:.2g}." in said

"""A study's tables as its page shows them, under headings in words."""

import pandas as pd

from zafu.section_labels import shown
from zafu.study.comparisons import ALL
from zafu.wording import rounded

HEADINGS = {
    "by": "Compares",
    "against": "Against",
    "first": "First side",
    "second": "Second side",
    "difference": "First less second, or slope",
    "ci_low": "95 % interval from",
    "ci_high": "95 % interval to",
    "n": "People",
    "sd": "Standard deviation",
    "r": "Correlation (r)",
    "p": "Plain p",
    "p_adjusted": "Corrected p",
    "p_study": "Corrected p",
    "p_without_one": "p without one person",
    "effect_size": "Cohen's d",
    "n_first": "People on the first",
    "n_second": "People on the second",
    "mean_first": "First mean",
    "mean_second": "Second mean",
    "df": "Degrees of freedom",
    "welch_t": "Welch's t",
    "welch_p": "Welch's p",
}
_OF_A_TEST = (
    "measure question first second change against difference ci_low ci_high p p_study verdict"
)


def main_tests(tests: pd.DataFrame) -> pd.DataFrame:
    """Return the main tests, in the few columns that a reader needs."""
    return tests[tests["main"]][_OF_A_TEST.split()].dropna(axis=1, how="all")


def means_by_group(means: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each measure and group, with mean ± standard deviation in each section."""
    places = [
        " ".join(name for name in (condition, shown(section)) if name != ALL) or "mean"
        for condition, section in zip(means["condition"], means["section"], strict=True)
    ]
    cells = [
        f"{rounded(row.mean)} ± {rounded(row.sd, like=row.mean)} (n = {row.n})"
        if row.n > 1
        else rounded(row.mean)
        for row in means.itertuples()
    ]
    rows = means.assign(place=places, cell=cells)
    wide = (
        rows.groupby(["measure", "group", "place"], sort=False)["cell"].first().unstack(sort=False)
    )
    return wide.add_prefix("Mean ± SD, ").reset_index()

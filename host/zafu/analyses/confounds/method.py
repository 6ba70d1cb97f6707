"""``zafu.confounds``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.confounds.measure import Details, Settings, measure
from zafu.analyses.confounds.study import TOPICS
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def confounds(
    source: Sources | Recording,
    *,
    blink_uv: float = _DEFAULT.blink_uv,
    **unknown: Never,
) -> Result[Details]:
    """Measure what can pass for a change in the EEG: blinks, muscle, drowsiness and lost time.

    Blinks, tense muscles and drowsiness all change the EEG, and can pass for an effect of
    meditation. They are measured here, and not removed.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    blink_uv : float
        The least height of a blink at Fz, in µV. On the forehead it is twice this.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``sections``
            By section. Columns: section, blinks_per_min, muscle_uv, drowsy_percent,
            left_out_percent.
        ``blinks``
            Every blink. Columns: time_s.

    References
    ----------
    These measures are Zafu's own: see docs/methods/confounds.md.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.confounds("sitting").sections
    """
    return METHOD.call(source, blink_uv=blink_uv, **unknown)


METHOD = Method(
    name="confounds",
    title="Blinks, muscle and drowsiness",
    meaning=(
        "Blinks, tense muscles and drowsiness all change the EEG, and can pass for an effect"
        " of meditation. They are measured here, and not removed."
    ),
    methods_sentence=(
        "Blinks, muscle activity (32-45 Hz) and an unvalidated sign of drowsiness (alpha"
        " giving way to theta) were measured as confounds."
    ),
    citations=(),
    settings=Settings,
    measure=measure,
    tables={"sections": "By section", "blinks": "Every blink"},
    columns={
        "blinks_per_min": "Blinks a minute",
        "muscle_uv": "Muscle, 32-45 Hz (µV)",
        "drowsy_percent": "Drowsy (% of the time)",
        "left_out_percent": "Left out (% of the time)",
    },
    topics=TOPICS,
)

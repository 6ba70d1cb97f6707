"""What a label tells of a channel that has no type of its own: a site, a number, or no EEG."""

import re

from zafu.files.names import electrode, words_of

_NEVER = {
    "a quality flag": r"(raw ?)?cq|eq|hsi|quality|contact|imp|impedances?|resistances?|valid\w*"
    r"|interpolated|headband ?on|is good|poor ?signal\w*|signal ?(quality|level|strength)|rssi"
    r"|flags?|lead ?off|loff|fw ?buffer\w*",
    "a counter or clock": r"\w*counter|count|cnt|epoch|index|packets?|sequence|serial"
    r"|\w*time ?stamps?|time|date|duration|dt",
    "a band power or score": r"pow|power|psd|fft|(low|high|mid)?(delta|theta|alpha|beta|gamma)"
    r"(l|h|low|high|mid)?|attention|meditation|mellow|concentration|blink\w*|pm|mc|fe|score",
    "motion": r"mot|acc|accel\w*|gyro?\w*|mag[xyz]?|magnet\w*|quat\w*|mems|imu|pitch|roll|yaw"
    r"|[gm][xyz](?!\d)",
    "optical": r"optics?|optical|ambient|ir|infrared|red|green|lux|light|f?nirs|hb[or]",
    "a DC or marker line": r"dc|marker\w*|mark|trig\w*|ttl|sync\w*|dio|dig",
    "no brain signal": r"batt\w*|bat|(hr|rr)(?!\d)|bpm|ibi|(et)?co2|snore|position|subject"
    r"|participant|class|flow",
}
_PATTERNS = {why: re.compile(rf"(?<![a-z])({words})(?![a-z])") for why, words in _NEVER.items()}
# Sites that are in use but have no place in MNE's 10-5 montage, and unplaced derivations.
_OTHER_SITE = re.compile(
    r"(?i)(t[12]|cb[12]|sp[12]|pg[12]|[oi]z|(n|fp|af|f|ft|fc|c|t|tp|cp|p|po|o|i){1,3}(\d\d?h?|z))"
)
_RATE_UNIT = re.compile(r"(?i)(b|br|r)pm|[a-z1]* ?(/|per ) ?min\w*|min\^?-1|hz")
_NUMBERED = re.compile(r"(?i)(channel|eeg|[a-z]{0,2})[ _]?\d+[a-z]{0,2}(-ref)?")


def never_eeg(label: str) -> str | None:
    """Return what a label names, if that cannot be EEG."""
    if electrode(label):
        return None
    if re.search(r"\$[A-Z]\w*$", label):  # Nihon Kohden's records of its own reference switches
        return "a DC or marker line"
    spaced = words_of(label)
    return next((why for why, pattern in _PATTERNS.items() if pattern.search(spaced)), None)


def is_site(label: str) -> bool:
    """Tell whether a label names an electrode, or one against another."""
    bare = re.sub(r"(?i)^(eeg|pol|raw)[\s_.:-]+", "", label.strip(" ."))
    first = re.split(r"[\s_:/(.–-]+", bare)[0]
    return bool(electrode(label) or electrode(first) or _OTHER_SITE.fullmatch(first))


def is_optical(label: str) -> bool:
    """Tell whether a label names a light, whose level may carry a pulse."""
    return bool(_PATTERNS["optical"].search(words_of(label))) or label.lower() in ("r", "g", "b")


def claims_eeg(label: str) -> bool:
    """Tell whether a label says that its channel is EEG, by a site or in so many words."""
    return is_site(label) or "eeg" in label.lower()


def is_a_rate(unit: str) -> bool:
    """Tell whether a unit is that of a heart's or a breath's rate, and so of no wave."""
    return bool(_RATE_UNIT.fullmatch(unit.strip()))


def is_numbered(label: str) -> bool:
    """Tell whether a label only numbers its channel, as Ch9 does."""
    return bool(_NUMBERED.fullmatch(label))

"""The words by which headers, units, summaries and missing values are known."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from stagesvc.common.limits import MAX_NAME_LENGTH
from stagesvc.common.names import fold
from stagesvc.files.formats.grid import visible


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


GROUP = _words("group, groups, grp, group name, group id, gruppe, groupe, grupo, gruppo, groep")
GROUP_LIKE = _words("treatment, condition, arm, variant, category, factor, level, label, variable")
VALUE = _words("value, values, wert, messwert, valeur, valor, valore, waarde")
VALUE_LIKE = _words("measurement, result, response, outcome, score")
MEASURES = VALUE_LIKE | _words("yield, weight, mass, length, height, diameter, rating, signal")
CONTROL = _words("control, ctrl, placebo, baseline, untreated, reference, vehicle, blank, wt")
STAGE = "stage"
SERIAL = _words(
    "id, run, index, idx, #, №, nr, row, order, rep, replicate, subject, participant, date, "
    "datum, timestamp, datetime, unnamed: 0, row names"
)
COUNTERS = _words("run, row, order, index, no, n, i, num, number, obs, observation, trial, repeat")
ROW_NAMES = _words("sample, specimen, item, name")
TIMES = _words("time, day, week, month, year")
# These may as well name a group or a measurement, so the column's content has a say.
SERIAL_LIKE = COUNTERS - {"row", "index"} | ROW_NAMES | TIMES | _words("patient, batch, lot")
REMARK = _words(
    "note, notes, comment, comments, remark, remarks, unit, units, operator, description, "
    "bemerkung, kommentar"
)
STAGES = {
    word: stage
    for stage, words in enumerate(
        ["1, 1.0, 1,0, one, first, 1st, i", "2, 2.0, 2,0, two, second, 2nd, ii"], 1
    )
    for word in words.split(", ")
}

# "ND" and "<LOD" are not here: a value below a limit is known to be small, not missing.
_MISSING = _words(", na, n/a, n.a., #n/a, #na, <na>, nan, null, none, missing, -, --, –, —, ., ?")
_CLEAR_SUMMARIES = {
    "mean": "mean, means, average, averages, avg, overall mean, grand mean, group mean, "
    "mittelwert, durchschnitt, moyenne, promedio, média, gemiddelde, среднее, 平均",
    "sum": "sum, total, totals, grand total, subtotal, summe, gesamt, somme, suma, totale, totaal, "
    "итого, 合計, 合计",
    "sd": "stdev, std dev, stddev, st dev, standard deviation, standardabweichung, écart type",
    "se": "std error, std err, standard error",
    "variance": "variance, varianz",
    "median": "median",
    "other": "summary, mean ± sd",
}
_LOOSE_SUMMARIES = {
    "mean": "media, mw",
    "sd": "sd, s d, std",
    "se": "se, sem",
    "variance": "var",
    "count": "n, count",
    "min": "min, minimum",
    "max": "max, maximum",
    "other": "cv, cv%, %cv, rsd, %rsd, rsd%, range, p value, pvalue, t test, ttest, fold change",
}
_BRACKETS = re.compile(r" ?[(\[][^()\[\]]*[)\]]$")
_SERIAL_ENDING = re.compile(r".+ (?:id|no|nr|number|#|order|date)|date .+|.+ed (?:at|on)")
_UNIT = r"(?:[kcdmµμunp]?(?:g|m|l|s|mol|pa|hz)|[kmµμun][nvawj]|min|h|d|sec|°[cf]|%|pp[mb]|units?)"
_UNITS = re.compile(rf"[(\[].*[)\]]|(?:in )?{_UNIT}[²³23]?(?: ?[/·] ?{_UNIT}[²³23]?)*|-|text")
_DATE = re.compile(
    r"(?=.{6})\d{1,4}([-/.])\d\d?\1\d{1,4}(?:[ T].*)?|\d\d?:\d\d.*|\d\d?[-. ]+[A-Z][a-z]{2}"
)
_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")
_QUALIFIED = re.compile(r"(?:[<>≤≥~≈=]+|ca\.?)? ?[-+−(]?[.,]?\d|[<>#]|(?:n\.?d\.?|bdl|-?inf)$")
_CENSORED = re.compile(r"[<>≤≥] ?(?:[-+−]?[\d.,]+|lo[dq])|n\.?d\.?|bdl")
_REPLICATE = re.compile(
    r"(?:r|rep|replicate|repeat|obs|value|reading|measurement|animal|mouse|rat)[ .#-]*\d+"
)
_NUMBERED = re.compile(r"\s*(.*?[^\W\d_].*?)[\s._#-]*\d+\s*")
NUMBERED_ADVICE = " If a label is a group and a number, as Control-1 is, give `numbered_labels`."
_COMMENT = re.compile(r"#(?: |#|$)|\*|//|(?:notes?|source|comments?) ?:")


@dataclass(frozen=True)
class SummaryWord:
    statistic: str
    clear: bool
    """False for what may be a name, such as Max, SE or Total protein."""


_SUMMARIES = {
    word: SummaryWord(statistic, table is _CLEAR_SUMMARIES)
    for table in (_CLEAR_SUMMARIES, _LOOSE_SUMMARIES)
    for statistic, words in table.items()
    for word in _words(words)
}


def _key(cell: str) -> str:
    return fold(visible(cell[:MAX_NAME_LENGTH]))


def header_key(cell: str) -> str:
    """A header without its case, unit and punctuation: "Value (mg)" is "value"."""
    return without_unit(_key(cell)).replace("_", " ").rstrip(".:").removeprefix("# ")


def without_unit(name: str) -> str:
    return _BRACKETS.sub("", name) or name


def is_serial_name(key: str) -> bool:
    return key in SERIAL or (key not in GROUP and bool(_SERIAL_ENDING.fullmatch(key)))


def is_bookkeeping(key: str) -> bool:
    return key in REMARK or is_serial_name(key)


def may_name_rows(key: str) -> bool:
    return key in SERIAL_LIKE or is_bookkeeping(key)


def names_a_role(cell: str) -> bool:
    return may_name_rows(key := header_key(cell)) or key in GROUP_LIKE


def stem_of(label: str) -> str:
    """Control, for Control-1. Numbers and dates stay whole."""
    found = (
        len(label) <= MAX_NAME_LENGTH and not is_spoilt_number(label) and _NUMBERED.fullmatch(label)
    )
    return found[1] if found else label


def is_series(labels: Iterable[str]) -> bool:
    """Whether they differ only in a last number, as S1 and S2 do."""
    return len({label.rstrip("0123456789 ") for label in labels}) == 1


def have_stems(labels: Sequence[str]) -> bool:
    """Whether they are several series, as Control-1, Control-2, KO-1 and KO-2 are."""
    stems = list(map(stem_of, labels))
    return 1 < len(set(stems)) <= len(set(labels)) / 2 and set(stems).isdisjoint(labels)


@lru_cache(maxsize=1024)
def _summary_word(text: str) -> SummaryWord | None:
    words = re.split(r"[\s.:=_-]+", header_key(text).strip(" :=*"))
    if exact := _SUMMARIES.get(" ".join(words)):
        return exact
    for word in (words[0], words[-1]):
        if (part := _SUMMARIES.get(word)) and part.clear:
            return SummaryWord(part.statistic, clear=False)
    return None


def summary_word(cell: str) -> SummaryWord | None:
    return None if cell.isdigit() else _summary_word(cell[:MAX_NAME_LENGTH])


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def is_unit(cell: str) -> bool:
    return bool(_UNITS.fullmatch(_key(cell).replace("μ", "µ")))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell.strip()))


def is_code(cell: str) -> bool:
    """Whether it is a name though it is all digits, as 007 is."""
    return cell.startswith("00") and cell[2:].isdigit()


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def is_spoilt_number(cell: str) -> bool:
    """Whether text reads like an attempt at a value, as "<0.5" and "5 mg" do."""
    return bool(_QUALIFIED.match(_key(cell))) and not is_date(cell)


def is_censored(cell: str) -> bool:
    return bool(_CENSORED.fullmatch(_key(cell)))


def is_replicate_name(key: str) -> bool:
    return bool(_REPLICATE.fullmatch(key))


def is_comment(cell: str) -> bool:
    return bool(_COMMENT.match(_key(cell)))

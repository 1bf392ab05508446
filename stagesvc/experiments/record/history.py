"""History entries in words."""

from collections.abc import Sequence

from stagesvc.common.names import counted, quoted
from stagesvc.common.number_formatting import exact, size
from stagesvc.documents import fields_of
from stagesvc.experiments.results import Amendment, Entry, HistoryEntry, Measurement


def ids_of(entry: Entry) -> range:
    """Of the observations that the entry added."""
    return (
        range(entry.first_id, entry.last_id + 1) if entry.first_id and entry.last_id else range(0)
    )


def describe_ids(ids: range) -> str:
    return f"id {ids[0]}" if len(ids) == 1 else f"ids {ids[0]} to {ids[-1]}"


def narrate(entry: Entry, observations: Sequence[Measurement] = ()) -> HistoryEntry:
    return HistoryEntry(
        **fields_of(entry), summary=_summary(entry), observations=tuple(observations)
    )


def _summary(entry: Entry) -> str:
    if entry.amendment is not None:
        return _amendment_summary(entry.amendment)
    if ids := ids_of(entry):
        origin = f" from {quoted(entry.filename)}" if entry.filename else ""
        values = counted(len(ids), "value")
        return f"{entry.kind.capitalize()} {values}{origin} ({describe_ids(ids)})."
    return {
        "created": "Created the experiment and froze its plan.",
        "confirmed": f"Confirmed that observation {entry.confirmed_id} is right.",
        "noted": f"Noted: {entry.text}",
        "renamed": f"Renamed the experiment, which was {quoted(entry.text, 202)}.",
        "archived": "Archived the experiment.",
        "unarchived": "Took the experiment out of the archive.",
        "restored": f"Restored the experiment from an export of {quoted(entry.text, 202)}.",
    }.get(
        entry.kind,
        "Cut the experiment short and decided." if entry.cut_short else "Made the decision.",
    )


def _amendment_summary(change: Amendment) -> str:
    subject = f"observation {change.id} of {quoted(change.group)}"
    summary = (
        f"Voided {subject}, which was {exact(change.old_value)}."
        if change.new_value is None
        else f"Corrected {subject} from {exact(change.old_value)} to {exact(change.new_value)}."
    )
    before, after = change.required_before, change.required_after
    if not change.in_stage_one or (before is None and after is None):
        return summary
    if before == after:
        outcome = f"it stays {size(after or 0)}"
    else:
        was, is_now = ("unknown" if count is None else size(count) for count in (before, after))
        outcome = f"it was {was} and is now {is_now}"
    return f"{summary} That is in stage one, so the required size was recomputed: {outcome}."

"""How a result shows itself at a prompt and in a notebook. The views load only when asked for."""

from dataclasses import is_dataclass

from stagesvc.common.names import quoted

# The fields that tell one result from another at a glance. A token's secret is not among them.
_TELLING = (
    *("name", "file", "role", "test", "method", "suggested_test", "state", "verdict"),
    *("different", "verified", "p_value", "dry_run", "added", "count", "next"),
    *("limits", "n0", "power", "z"),
)


class Result:
    """`repr` is one short line, and `str` is what the command line prints."""

    def __init_subclass__(cls) -> None:
        # `dataclass` writes its own repr unless the class itself has one.
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        facts = [
            f"{name}={f'{value:.4g}' if isinstance(value, float) else quoted(value, 40)}"
            for name in _TELLING
            if (value := getattr(self, name, None)) is not None
        ]
        sizes = [f"{name}[{len(rows)}]" for name, rows in tables_of(self).items()]
        return f"<{' '.join([type(self).__name__, *facts, *sizes])}>"

    def __str__(self) -> str:
        from stagesvc.interactive.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from stagesvc.interactive.display import as_html

        return as_html(self)


def tables_of(result: Result) -> dict[str, tuple[object, ...]]:
    """The fields that hold rows."""
    return {
        name: value
        for name, value in vars(result).items()
        if isinstance(value, tuple) and value and is_dataclass(value[0])
    }

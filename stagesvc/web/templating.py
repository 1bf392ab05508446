"""The templates, and the formatting that they may use. All text is escaped."""

from functools import cache
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from stagesvc import figures, names
from stagesvc.version import __version__
from stagesvc.web import assets, labels


def render(template: str, /, **context: object) -> str:
    return _environment().get_template(template).render(context)


def address(experiment: str, page: str = "", **query: object) -> str:
    """The path of one of an experiment's pages."""
    path = f"/experiments/{quote(experiment, safe='')}" + (f"/{page}" if page else "")
    return f"{path}?{urlencode(query)}" if query else path


def _moment(timestamp: str) -> str:
    return f"{timestamp[:10]} {timestamp[11:16]} UTC"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("stagesvc.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        figure=figures.figure,
        exact=figures.exact,
        to_scale=figures.to_scale,
        size=figures.size,
        percent=figures.percent,
        at_most=figures.at_most,
        p_value=figures.p_value,
        with_unit=figures.with_unit,
        counted=names.counted,
        listing=names.listing,
        moment=_moment,
        words=labels.in_page_words,
    )
    environment.globals.update(
        address=address,
        CELL_SEPARATOR=names.CELL_SEPARATOR,
        ONE_WAY_FACTOR=names.ONE_WAY_FACTOR,
        LABELS=labels.LABELS,
        STATES=labels.STATES,
        VERSION=__version__,
        STYLE_SHEET=assets.PAGE_STYLE.address,
        ENTRY_SCRIPT=assets.ENTRY_SCRIPT.address,
    )
    return environment

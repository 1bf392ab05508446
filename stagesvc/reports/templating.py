"""The templates, and the formatting that they may use. All text is escaped."""

from importlib import import_module
from urllib.parse import quote, urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from stagesvc.common import names, number_formatting
from stagesvc.documents import OfAQuestion
from stagesvc.files.options import MARK_NAMES
from stagesvc.reports import labels
from stagesvc.reports.wide_tables import with_stacking
from stagesvc.version import __version__


def render(template: str, /, **context: object) -> str:
    return with_stacking(_ENVIRONMENT.get_template(template).render(context))


def address(experiment: str, page: str = "", **query: object) -> str:
    """The path of one of an experiment's pages."""
    path = f"/experiments/{quote(experiment, safe='')}" + (f"/{page}" if page else "")
    given = {key: value for key, value in query.items() if value is not None}
    return f"{path}?{urlencode(given)}" if given else path


def of_question(result: OfAQuestion, template: str) -> str:
    """The name of a template that each question has: "report" or "parts"."""
    return f"questions/{result.question}/{template}.html"


def _moment(timestamp: str) -> str:
    return f"{timestamp[:10]} {timestamp[11:16]} UTC"


def make_environment(*packages: str) -> Environment:
    """With the templates of these packages, and of the reports."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(each) for each in (*packages, "stagesvc.reports")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        figure=number_formatting.figure,
        exact=number_formatting.exact,
        to_scale=number_formatting.to_scale,
        size=number_formatting.size,
        percent=number_formatting.percent,
        p_value=number_formatting.p_value,
        with_unit=number_formatting.with_unit,
        counted=names.counted,
        listing=names.listing,
        moment=_moment,
        words=labels.in_page_words,
    )
    environment.globals.update(
        address=address,
        of_question=of_question,
        # The macros that each question has: promise, limits, details and verdicts.
        parts_of=lambda result: environment.get_template(of_question(result, "parts")).module,
        wording_of=lambda question: import_module(f"stagesvc.stats.{question}.wording"),
        CELL_SEPARATOR=names.CELL_SEPARATOR,
        ONE_WAY_FACTOR=names.ONE_WAY_FACTOR,
        MARK_NAMES=MARK_NAMES,
        LABELS=labels.LABELS,
        STATES=labels.STATES,
        VERSION=__version__,
        tables_of=lambda question: import_module(f"stagesvc.reports.{question}_tables"),
    )
    return environment


_ENVIRONMENT = make_environment()

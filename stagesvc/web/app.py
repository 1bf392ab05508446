"""The web pages, as one ASGI application."""

from starlette.applications import Starlette

from stagesvc.experiments.local import LocalService


def create_pages(service: LocalService) -> Starlette:
    pages = Starlette()
    pages.state.service = service
    return pages

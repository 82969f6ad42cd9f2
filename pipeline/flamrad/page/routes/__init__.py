"""The page's addresses: a module for each screen, with what can be done on it."""

from flamrad.page.routes import (
    file_routes,
    form_routes,
    logbook_routes,
    plan_routes,
    result_routes,
    run_routes,
)
from flamrad.page.routes.dispatch import routes

__all__ = [
    "file_routes",
    "form_routes",
    "logbook_routes",
    "plan_routes",
    "result_routes",
    "routes",
    "run_routes",
]

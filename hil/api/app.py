"""The web application: the gate, the routes and the pages."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from hil.api.access import Refusal
from hil.api.gate import Gate, refuse
from hil.api.live import Live
from hil.api.live_routes import live_routes
from hil.api.run_routes import run_pages, run_routes
from hil.api.settings import ServerSettings
from hil.web.site import add_pages


def build_app(settings: ServerSettings, live: Live) -> FastAPI:
    app = FastAPI(
        title="railhil",
        version="1",
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # those pages load their scripts from the internet
        redoc_url=None,
    )
    app.add_middleware(Gate, access=settings.access)

    @app.exception_handler(Refusal)
    async def refused(_: Request, refusal: Refusal) -> JSONResponse:
        return refuse(refusal)

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> JSONResponse:
        causes = (f"{each['loc'][-1]}: {each['msg']}" for each in error.errors())
        return refuse(Refusal(422, "; ".join(causes)))

    app.include_router(live_routes(live))
    app.include_router(run_routes(settings.store))
    app.include_router(run_pages(settings.store, live))
    add_pages(app)
    _describe_commands(app, settings)
    return app


def _describe_commands(app: FastAPI, settings: ServerSettings) -> None:
    """Adds the commands' schema to OpenAPI. It comes from the bench, which checks them."""
    schemas = app.openapi().setdefault("components", {}).setdefault("schemas", {})
    command = dict(settings.command_schema)
    schemas.update(command.pop("$defs", {}), Command=command)

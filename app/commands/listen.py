"""Put the API on its address."""

import gc
import socket
import sys
from collections.abc import Callable

import uvicorn

from app.commands.startup import needing_database
from app.service import Service
from app.storage import keys
from app.web.access import is_loopback
from app.web.api import create_app
from meetpass.problems import BadInput, Problem


def check_address(service: Service) -> None:
    if is_loopback(host := service.settings.host):
        return
    with needing_database(), service.database.read() as connection:
        if not keys.ever_made(connection):
            message = f"With no keys, anyone who can reach {host} could use this service, so it serves loopback only."
            raise BadInput(Problem("--host", message, "Make a key first, with `meetpass keys create`."))


def bind(service: Service) -> socket.socket:
    """Take the port, so that a clash shows at once. Connections are refused until the server runs."""
    check_address(service)
    host, port = service.settings.host, service.settings.port
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise BadInput(Problem("--port", f"{host}:{port}: {error.strerror}.", "Choose another address.")) from None
    return listener


def make_server(service: Service, warm: Callable[[], bool] = lambda: True) -> uvicorn.Server:
    app = create_app(service)
    quiet = {"log_config": None, "access_log": False, "server_header": False}
    patience = {"timeout_keep_alive": 75, "timeout_graceful_shutdown": 5}
    server = uvicorn.Server(uvicorn.Config(app, ws="none", lifespan="off", **quiet, **patience))  # type: ignore[arg-type]
    app.state.warm, app.state.stopping = warm, lambda: server.should_exit
    service.broker.notify_soon("short")  # a message about nothing, so that the first job does not pay for connecting
    gc.freeze()  # a full collection over everything imported would stall all requests
    gc.set_threshold(20_000)  # or decoding a large body would set off thousands of collections
    sys.setswitchinterval(0.001)  # a query's thread needs the interpreter many times, each for a moment
    return server

"""Start the page's server, on this computer alone."""

import logging
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from flask import Flask
from waitress.server import create_server

from flamrad.errors import InputError
from flamrad.page.admission import Admission
from flamrad.page.open_folder import OpenFolder
from flamrad.page.routes import routes

_LARGEST_REQUEST = 4_000_000  # bytes, far more than any paste or run file
_THREADS = 8  # a tab that waits for a report holds one


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        remedy = "Give --port another number, or leave it out to take a free one."
        raise InputError(f"port {port} cannot be used ({error.strerror}). {remedy}") from None


def serve(root: Path, port: int, browser: bool, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C. `announce` is given the address, once it answers."""
    listener = _listen(port)
    admission, folder = Admission(listener.getsockname()[1]), OpenFolder(root)
    app = Flask("flamrad.page")
    app.config.update(FOLDER=folder, MAX_CONTENT_LENGTH=_LARGEST_REQUEST)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    admission.protect(app)
    app.register_blueprint(routes)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(app, sockets=[listener], threads=_THREADS, ident="flamrad")
    with closing(folder.reducer):
        announce(admission.address())
        if browser:
            threading.Thread(
                target=webbrowser.open, args=(admission.address(admission.ticket),), daemon=True
            ).start()
        server.run()

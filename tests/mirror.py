"""A TSPLIB mirror on loopback, which can misbehave in the ways that real ones do."""

import gzip
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

MADE_UP = (
    "NAME : made13\nDIMENSION : 13\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
    + "".join(f"{k} {k * k * 37 % 101} {k * k * k % 89}\n" for k in range(1, 14))
).encode()


@contextmanager
def mirror(content=MADE_UP, logins=None):
    """Yields the base URL and the paths asked for. A path's first part picks the behaviour."""
    asked, closing = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if logins is not None:
                logins.append(self.headers["Authorization"])
            manner = urlsplit(self.path).path.split("/")[1]  # a proxy is asked for a whole URL
            if manner == "stalls":
                closing.wait(30)
            elif manner.startswith("busy") and len(asked) == 1:
                self.send_response(429)
                self.send_header("Retry-After", unquote(manner).partition("=")[2])
                self.end_headers()
            elif manner == "moved":
                self.send_response(302)
                self.send_header("Location", self.path.replace("moved", "good"))
                self.end_headers()
            elif manner == "missing" or (manner == "flaky" and asked.count(self.path) == 1):
                self.send_error(404 if manner == "missing" else 503)
            else:
                with suppress(OSError):
                    self.send_file(manner)

        def send_file(self, manner):
            body = {
                "html": b"<html>Please log in</html>",
                "other": content.replace(b"NAME : ", b"NAME : x"),
                "gzip": gzip.compress(content),
            }.get(manner, content)
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            if manner == "drips":
                for byte in body:
                    if not closing.wait(0.01):
                        self.wfile.write(bytes([byte]))
            else:
                breaks_off = manner == "truncates" or (manner == "breaks" and len(asked) == 1)
                self.wfile.write(body[:-2] if breaks_off else body)

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}", asked
    finally:
        closing.set()
        server.shutdown()
        server.server_close()

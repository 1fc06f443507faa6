"""A download service on loopback: `replies` has each path's answers in turn, the last for good."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

STALL, CUT = object(), object()


class Service(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.server.asked.append((address.path, dict(parse_qsl(address.query))))
        replies = self.server.replies.get(address.path, [(404, "")])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply is STALL:
            self.server.closing.wait()
            return
        if reply is CUT:
            reply = (200, "half", {"Content-Length": "100"})
        status, body, *headers = reply if isinstance(reply, tuple) else (200, reply)
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(*headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Service) as server:
        server.asked, server.replies, server.closing = [], {}, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.closing.set()
        server.shutdown()

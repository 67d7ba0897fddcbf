"""Webhook and mail servers on loopback."""

import asyncio
import base64
import datetime
import email
import email.policy
import ipaddress
import json
import ssl
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.postgres import free_port

KEY = b"thirty-two bytes for the tests.."
SECRET = "whsec_" + base64.b64encode(KEY).decode()
TOKEN = "t0ken-in-the-url"
PASSWORD = "c0rrect-horse"
PATIENCE = 30
"""Seconds after which a test gives up waiting for another thread."""


class Request(NamedTuple):
    target: str
    headers: dict
    body: bytes

    @property
    def data(self):
        return json.loads(self.body)["data"]


class Receiver:
    """`answer` maps a request to a status, a status and headers, or a function that writes."""

    def __init__(self, tls=None):
        self.requests = []
        self.accepted = []
        self.answer = lambda request: 204
        self.arrivals = threading.Semaphore(0)
        self.released = threading.Event()
        self.port = free_port()
        self._tls = tls
        self._server = None

    @property
    def channel(self):
        scheme = "https" if self._tls else "http"
        return {"url": f"{scheme}://127.0.0.1:{self.port}/{TOKEN}?key={TOKEN}", "secret": SECRET}

    @property
    def ids(self):
        return [request.data["id"] for request in self.accepted]

    def hang(self, request):
        self.released.wait(PATIENCE)
        return 204

    def await_request(self):
        assert self.arrivals.acquire(timeout=PATIENCE)

    def start(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                headers = {name.lower(): value for name, value in self.headers.items()}
                with suppress(OSError):  # The courier may have given up.
                    receiver._handle(self, Request(self.path, headers, body))

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        if self._tls:
            self._server.socket = self._tls.wrap_socket(self._server.socket, server_side=True)
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def _handle(self, handler, request):
        self.requests.append(request)
        answer = self.answer
        self.arrivals.release()
        given = answer(request)
        if callable(given):
            return given(handler.wfile)
        status, headers = given if isinstance(given, tuple) else (given, {})
        if status < 300:
            self.accepted.append(request)
        handler.send_response(status, f"About {request.target}")
        for name, value in headers.items():
            handler.send_header(name, value)
        return handler.end_headers()

    def stop(self):
        self.released.set()
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None


class Mailbox:
    def __init__(self, security, certificate):
        self.envelopes = []
        self.refusals = {}
        self.delay = 0
        self.reply = "250 OK"
        port = free_port()
        self.channel = {
            "host": "127.0.0.1",
            "port": port,
            "security": security,
            "sender": "prices@example.org",
            "to": ["desk@example.org"],
        }
        options = {}
        if security != "none":
            self.channel |= {"username": "clock", "password": PASSWORD, "ca_file": certificate.path}
            options = {"authenticator": self._log_in, "auth_require_tls": security == "starttls"}
            options["tls_context" if security == "starttls" else "ssl_context"] = certificate.tls
        self._needs_login = security != "none"
        self.controller = Controller(self, "127.0.0.1", port, server_hostname="mail", **options)

    @property
    def letters(self):
        policy = email.policy.default
        return [email.message_from_bytes(each.content, policy=policy) for each in self.envelopes]

    def _log_in(self, server, session, envelope, mechanism, login):
        is_right = (login.login, login.password) == (b"clock", PASSWORD.encode())
        refusal = f"535 {login.password.decode()} is wrong"
        return AuthResult(success=is_right, handled=False, message=None if is_right else refusal)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if self._needs_login and not session.authenticated:
            return "530 Log in first"
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.envelopes.append(envelope)
        await asyncio.sleep(self.delay)
        return self.reply


class Certificate:
    """Self-signed, for 127.0.0.1."""

    def __init__(self, folder):
        key = ec.generate_private_key(ec.SECP256R1())
        name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "loopback")])
        now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
        address = x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
        signed = (
            x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
            .add_extension(x509.SubjectAlternativeName([address]), critical=False)
            .sign(key, hashes.SHA256())
        )
        pem = serialization.Encoding.PEM
        self.path, key_path = folder / "certificate.pem", folder / "key.pem"
        self.path.write_bytes(signed.public_bytes(pem))
        key_path.write_bytes(
            key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(self.path, key_path)

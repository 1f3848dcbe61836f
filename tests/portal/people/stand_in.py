"""An OpenID provider on loopback, whose answers a test can spoil."""

import json
import secrets
from base64 import b64encode, urlsafe_b64encode
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer
from time import time
from urllib.parse import parse_qsl, quote_plus, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

CLIENT_ID, CLIENT_SECRET = "register", "a-secret-shared-with-the-stand-in"
KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _each in range(2))


class StandIn(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.secret = CLIENT_SECRET
        self.signing = {"key": KEY, "algorithm": "RS256", "headers": {"kid": "one"}}
        # Laid over the usual answers. A claim that is None is left out.
        self.discovery, self.claims, self.user_info = {}, {}, {}
        # By path: a status and a body that replace the answer, and optionally its type.
        self.spoiled = {}
        self._codes = {}

    def approve(self, address):
        """Let the person in, and give the address that its browser is sent back to."""
        assert address.startswith(f"{self.issuer}/authorize?")
        asked = dict(parse_qsl(urlsplit(address).query))
        assert (asked["response_type"], asked["code_challenge_method"]) == ("code", "S256")
        code = secrets.token_hex()
        self._codes[code] = asked
        return f"{asked['redirect_uri']}?code={code}&state={asked['state']}"

    def answer(self, path, form, authorization):
        if path == "/token":
            return self._token(form, authorization)
        if path == "/keys":
            key = jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
            return 200, {"keys": [key | {"kid": "one"}]}
        if path == "/user":
            is_known = authorization == "Bearer access"
            return (200, {"sub": "someone"} | self.user_info) if is_known else (401, {})
        return 200, {
            "issuer": self.issuer,
            "authorization_endpoint": f"{self.issuer}/authorize",
            "token_endpoint": f"{self.issuer}/token",
            "jwks_uri": f"{self.issuer}/keys",
            "userinfo_endpoint": f"{self.issuer}/user",
        } | self.discovery

    def _token(self, form, authorization):
        methods = self.discovery.get("token_endpoint_auth_methods_supported", [])
        if not self.secret or "client_secret_post" in methods:
            is_client = authorization is None and form.get("client_secret", "") == self.secret
        else:
            pair = b64encode(f"{CLIENT_ID}:{quote_plus(self.secret)}".encode()).decode()
            is_client = authorization == f"Basic {pair}"
        asked = self._codes.pop(form["code"], None)
        if not (is_client and asked and asked["redirect_uri"] == form["redirect_uri"]):
            return 400, {"error": "invalid_grant"}
        digest = sha256(form["code_verifier"].encode()).digest()
        if urlsafe_b64encode(digest).decode().rstrip("=") != asked["code_challenge"]:
            return 400, {"error": "invalid_grant"}
        claims = {
            "iss": self.issuer,
            "aud": CLIENT_ID,
            "sub": "someone",
            "nonce": asked["nonce"],
            "exp": int(time()) + 60,
        } | self.claims
        given = {name: value for name, value in claims.items() if value is not None}
        return 200, {"access_token": "access", "id_token": jwt.encode(given, **self.signing)}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()))
        status, body, *kind = self.server.spoiled.get(self.path) or self.server.answer(
            self.path, form, self.headers["Authorization"]
        )
        self.send_response(status)
        self.send_header("Content-Type", kind[0] if kind else "application/json")
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    do_POST = do_GET

    def log_message(self, *details):
        """Keeps the requests out of the tests' output."""

"""Encrypts what the register must read again, so that the database alone does not give it away."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def encrypt(content: bytes) -> bytes:
    return _cipher().encrypt(content)


def decrypt(encrypted: bytes) -> bytes | None:
    """None if it was encrypted under another `FIS_SECRET_KEY`."""
    try:
        return _cipher().decrypt(encrypted)
    except InvalidToken:
        return None


def _cipher() -> Fernet:
    # The salt is spelled out, since what is stored must outlive a move of this module.
    return Fernet(urlsafe_b64encode(salted_hmac("fis vault", "", algorithm="sha256").digest()))

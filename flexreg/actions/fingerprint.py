"""Knowing the secret key again, so that a lost one is not replaced in silence."""

from django.utils.crypto import salted_hmac

from flexreg.models import Entity, KeyFingerprint


def of_key() -> str:
    return salted_hmac("fis key fingerprint", "", algorithm="sha256").hexdigest()[:16]


def remembered() -> str | None:
    return KeyFingerprint.objects.values_list("digest", flat=True).first()


def is_known_key() -> bool:
    """Any key will do for a register that remembers none, or has nothing to lose."""
    return remembered() in (None, of_key()) or not Entity.objects.exists()


def adopt_key() -> bool:
    """Remember the key, unless the register has another. Gives whether it is now the register's."""
    known, _created = KeyFingerprint.objects.get_or_create(id=1, defaults={"digest": of_key()})
    if known.digest != of_key():
        if Entity.objects.exists():
            return False
        accept_key()
    return True


def accept_key() -> None:
    KeyFingerprint.objects.update_or_create(id=1, defaults={"digest": of_key()})

"""What the register remembers of its secret key. No snapshot holds it."""

from django.db import models


class KeyFingerprint(models.Model):
    """One row, with the id 1."""

    digest = models.CharField()

    class Meta:
        db_table = "key_fingerprint"
        default_permissions = ()

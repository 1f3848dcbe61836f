"""What the register remembers of its backups, so that every server can tell their age."""

from django.db import models


class BackupFolder(models.Model):
    path = models.CharField(primary_key=True)
    # The instant that its last good backup shows.
    taken_at = models.DateTimeField(null=True)
    # When the nightly job last began one.
    tried_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "backup_folder"
        default_permissions = ()

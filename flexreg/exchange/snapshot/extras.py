"""What a restore needs beside a snapshot. A mere copy must lack it, or it would call people."""

from itertools import islice
from pathlib import Path
from typing import Any

import orjson

from flexreg import models
from flexreg.models.webhooks import NO_FAILURES, WebhookStatus

# In the order in which they refer to each other.
EXTRAS: dict[str, Any] = {
    model._meta.db_table: model
    for model in (models.Webhook, models.Mailbox, models.Subscription, models.Introduction)
}
BATCH = 1000


def dump_extras(file: Any) -> None:
    """Use it in the snapshot's own instant."""
    for table, model in EXTRAS.items():
        names = [field.attname for field in model._meta.concrete_fields]
        for row in model.objects.order_by("pk").values(*names).iterator():
            file.write(orjson.dumps({"table": table, "row": row}) + b"\n")


def load_extras(path: Path) -> None:
    """A column that is newer than the file gets its default."""
    with path.open("rb") as file:
        while lines := [orjson.loads(text) for text in islice(file, BATCH)]:
            for table, model in EXTRAS.items():
                rows = [model(**line["row"]) for line in lines if line["table"] == table]
                model.objects.bulk_create(rows)
    # The time for which the register was away must not count against a receiver.
    models.Webhook.objects.filter(status=WebhookStatus.ACTIVE).update(**NO_FAILURES)

"""The task that clears what has expired."""

from procrastinate.contrib.django import app

from flexreg.actions import expiry, queue


@app.periodic(cron="*/10 * * * *")
@app.task(name="clear_expired", queue=queue.QUICK, lock="clearing")
def clear_expired(timestamp: int) -> None:
    expiry.clear()

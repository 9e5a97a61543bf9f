"""The thread in `serve` that looks every few seconds for work that no task is coming for.

It only queues tasks, and any number of machines may run one.
"""

import logging
import threading
import time
from datetime import datetime

from django.db import connection
from django.utils import timezone

from config.jobs.schedule import queue_due_jobs
from customers.contracts.told.comparing import look_after_comparisons
from quotes.documents import mail
from quotes.notices.runs import revive_runs

logger = logging.getLogger(__name__)

INTERVAL_SECONDS = 5


def start_watchdog() -> None:
    """Keep watch until this process ends."""
    threading.Thread(target=_keep_watch, name="watchdog", daemon=True).start()


def look_after_work(*, now: datetime) -> None:
    """Take up what killed workers have dropped, and set off comparisons and nightly jobs."""
    revive_runs(now=now)
    mail.revive_retries(now=now)
    mail.flag_interrupted_deliveries(now=now)
    look_after_comparisons(now=now)
    queue_due_jobs(now=now)


def _keep_watch() -> None:
    is_failing = False
    while True:
        try:
            look_after_work(now=timezone.now())
            is_failing = False
        except Exception:
            if not is_failing:  # once for each outage
                logger.exception("The watchdog cannot look after the work, and keeps trying.")
            is_failing = True
            connection.close()
        time.sleep(INTERVAL_SECONDS)

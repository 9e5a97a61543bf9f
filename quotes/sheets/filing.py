"""A worker files the two PDFs of each round that is approved."""

from functools import partial

from django.db import transaction
from django_tasks import TaskResultStatus, task
from django_tasks_db.models import DBTaskResult

from pricing.models import PriceRound
from quotes.sheets.printouts import file_round


def file_once_approved(price_round: PriceRound) -> None:
    """Approval waits for no PDF, and does not fail with one."""
    transaction.on_commit(partial(file_approved_round.enqueue, price_round.pk))


@task()
def file_approved_round(round_id: int) -> None:
    """A round that has been corrected in the meantime is passed over."""
    approved = PriceRound.objects.filter(pk=round_id, status=PriceRound.Status.APPROVED)
    if price_round := approved.first():
        file_round(price_round=price_round, by=price_round.approved_by)


def is_about_to_be_filed(price_round: PriceRound) -> bool:
    return DBTaskResult.objects.filter(
        status__in=[TaskResultStatus.READY, TaskResultStatus.RUNNING],
        task_path=file_approved_round.module_path,
        args_kwargs__args__0=price_round.pk,
    ).exists()

from django_tasks_db.models import DBTaskResult

from pricing.common.imports.operations import advance_import


def work_off():
    """Do what the background worker would, in this process."""
    for queued in DBTaskResult.objects.order_by("enqueued_at"):
        advance_import.call(*queued.args_kwargs["args"])
        queued.delete()

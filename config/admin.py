from django.contrib import admin
from django_tasks_db.models import DBTaskResult

import config.accounts.admin  # noqa: F401

# A notice run shows its own progress; the library's list of tasks is English and technical.
admin.site.unregister(DBTaskResult)

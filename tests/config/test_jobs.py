"""The nightly jobs: when they run, what each does, and their page."""

import os
import threading
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import User
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from config.jobs import catalogue
from config.jobs.job import JobResult
from config.jobs.pruning import prune
from config.jobs.reminders import remind_staff
from config.jobs.schedule import is_unattended, queue_due_jobs, run_next_job, work_on_jobs
from config.models import JobRecord, Submission
from config.operation.backup_folder import back_up_for_the_night
from pricing.engine.errors import Refusal
from pricing.indices.fetching import FetchOutcome, FetchReport
from tests.config.stored import add_document, add_logo
from tests.pricing.indices.fixtures import small_tariff, store
from tests.quotes.notices.helpers import work_off

pytestmark = pytest.mark.django_db
DAY = timedelta(days=1)


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Berlin"))


@pytest.fixture
def only_job(monkeypatch):
    """`only_job("verify")` leaves that one job, and `work=` gives it something else to do."""

    def only_job(name, **changes):
        (job,) = (job for job in catalogue.JOBS if job.name == name)
        monkeypatch.setattr(catalogue, "JOBS", [replace(job, **changes)])

    return only_job


def test_a_job_runs_once_a_night_and_once_after_any_downtime(only_job):
    only_job("prune", work=lambda now: JobResult("Fertig."))
    runs = {
        "2027-03-27 14:00": True,
        "2027-03-28 01:59": False,
        "2027-03-28 03:00": True,  # the clocks have just changed
        "2027-03-28 23:00": False,
        "2027-04-09 02:00": True,
        "2027-04-09 02:01": False,
    }
    assert {moment: run_next_job(now=at(moment)) for moment in runs} == runs


def test_while_one_machine_runs_a_job_no_other_does(transactional_db, only_job):
    seen = []

    def other_machine():
        queue_due_jobs(now=timezone.now())
        seen.append(run_next_job(now=timezone.now()))
        connection.close()

    def work(now):
        (other := threading.Thread(target=other_machine)).start()
        other.join()
        return JobResult("Fertig.")

    only_job("prune", work=work)
    assert run_next_job(now=timezone.now())
    assert seen == [False]
    assert not DBTaskResult.objects.exists()


def test_a_killed_job_starts_again_but_not_for_ever(only_job):
    def die(now):
        raise SystemExit

    only_job("prune", work=die)
    for _ in range(3):
        with pytest.raises(SystemExit):
            run_next_job(now=timezone.now())

    assert [run_next_job(now=timezone.now()) for _ in range(2)] == [True, False]
    assert JobRecord.objects.get().summary.startswith("Mehrmals mittendrin abgebrochen")


def test_jobs_that_no_worker_takes_are_noticed():
    now = timezone.now()
    queue_due_jobs(now=now), queue_due_jobs(now=now)
    assert DBTaskResult.objects.count() == 1
    assert [is_unattended(now=now + wait) for wait in (timedelta(0), DAY / 24)] == [False, True]


def test_the_page_shows_a_failure_until_the_job_is_run_again(client_as):
    admin, document = client_as("Admin"), add_document()
    default_storage.delete(document.path)
    queue_due_jobs(now=timezone.now())
    work_off()

    page = admin.get("/aufgaben/").text
    assert f"Die Datei zu Dokument {document.pk} „Angebot A-2025-0001“ fehlt" in page
    assert "TARIFWERK_BACKUP_DIR" in page
    outcomes = dict(JobRecord.objects.values_list("name", "outcome"))
    assert outcomes == {"verify": "failed", "prune": "done"}

    default_storage.save(document.path, ContentFile(b"%PDF-1.7 Angebot"))
    assert "wartet" in admin.post("/aufgaben/starten/", {"job": "verify"}, follow=True).text
    work_off()
    assert "1 Dokumente, 0 Preisanpassungen. Abweichungen: 0." in admin.get("/aufgaben/").text
    assert client_as("Preispflege").get("/aufgaben/").status_code == 403


def test_index_values_are_fetched_and_a_refusal_fails_the_job(only_job, settings, monkeypatch):
    only_job("indices")
    assert not run_next_job(now=timezone.now())  # there is no token

    settings.GENESIS_TOKEN = "nur-im-Test"
    outcomes = {"gas": FetchOutcome(added=2), "lohn": FetchOutcome(added=1, held=3)}
    report = FetchReport(outcomes, failures=["Holz: GENESIS antwortet nicht."])
    monkeypatch.setattr(catalogue, "fetch_all_unattended", lambda today: report)
    run_next_job(now=timezone.now())

    record = JobRecord.objects.get()
    assert (record.outcome, record.summary) == ("failed", "2 Reihen abgerufen, 3 neue Werte.")
    assert record.details == ["Holz: GENESIS antwortet nicht.", "lohn: 3 Werte sind zu prüfen."]


def test_rotation_deletes_only_nightly_backups_and_none_for_a_bad_one(
    transactional_db, settings, tmp_path
):
    settings.BACKUP_DIR, settings.BACKUPS_KEPT = tmp_path / "sicherungen", 2
    settings.BACKUP_DIR.mkdir()
    (settings.BACKUP_DIR / "tarifwerk-2020-01-01-120000.zip").touch()
    document = add_document()

    for day in "123":
        back_up_for_the_night(now=at(f"2027-01-0{day} 03:00"))
    default_storage.delete(document.path)
    for day in "456":
        with pytest.raises(Refusal, match="unvollständig"):
            back_up_for_the_night(now=at(f"2027-01-0{day} 03:00"))

    assert sorted(path.name for path in settings.BACKUP_DIR.iterdir()) == [
        "tarifwerk-2020-01-01-120000.zip",
        "tarifwerk-nacht-2027-01-02-030000.zip",
        "tarifwerk-nacht-2027-01-03-030000.zip",
        "tarifwerk-nacht-2027-01-05-030000-unvollstaendig.zip",
        "tarifwerk-nacht-2027-01-06-030000-unvollstaendig.zip",
    ]


def test_pruning_deletes_old_strays_and_no_other_file(settings):
    now = timezone.now()
    MigrationRecorder.Migration.objects.update(applied=now - 30 * DAY)
    named = {add_document().path: 5, add_logo(): 5}
    doomed = {
        "documents/ab/killed.pdf": 2,
        "imports/left": 2,
        "logos/replaced.png": 2,
        "parked/a/left.pdf": 40,
    }
    spared = {
        "documents/ab/being-issued.pdf": 0.9,
        "parked/b/being-uploaded.pdf": 0.9,
        "documents/ab/of-the-database-before.pdf": 40,
        "not-ours/notes.txt": 5,
    }
    for name, days in (named | doomed | spared).items():
        if name not in named:
            default_storage.save(name, ContentFile(b"x"))
        os.utime(settings.MEDIA_ROOT / name, (0, (now - days * DAY).timestamp()))

    result = prune(now)

    assert set(filter(default_storage.exists, named | doomed | spared)) == {*named, *spared}
    assert result.summary == "Gelöscht: 0 abgelaufene Einträge und 4 verwaiste Dateien."
    assert result.details == ["Nicht gelöscht, weil älter als diese Datenbank: 1 Datei."]


def test_pruning_keeps_tasks_that_wait_or_are_recent():
    now = timezone.now()
    for status, days in [("SUCCESSFUL", 15), ("RUNNING", 15), ("FAILED", 13), ("READY", 15)]:
        task = DBTaskResult.objects.filter(pk=work_on_jobs.enqueue().id)
        task.update(status=status, started_at=now - days * DAY)
    Submission.objects.create(fingerprint="old", received_at=now - 2 * DAY)
    Submission.objects.create(fingerprint="new")

    prune(now)

    assert sorted(DBTaskResult.objects.values_list("status", flat=True)) == ["FAILED", "READY"]
    assert Submission.objects.get().pk == "new"


def test_staff_hear_what_is_theirs_when_it_is_new_and_then_weekly(user_with, mailbox, settings):
    settings.PUBLIC_URL = "https://tarifwerk.example.org"
    small_tariff()
    for role in ["Preispflege", "Lesen"]:
        User.objects.filter(pk=user_with(role).pk).update(email=f"{role.lower()}@example.org")

    def mails_after(day):
        remind_staff(failures=[], now=at(f"2022-12-{day} 03:00"))
        return len(mailbox.messages)

    assert [mails_after(day) for day in (10, 11, 16, 17)] == [1, 1, 1, 2]
    store({"2022-11": "120.0", "2022-12": "120.5"})
    assert mails_after(18) == 3

    assert set(mailbox.recipients) == {"preispflege@example.org"}
    first, _, last = (message.get_body().get_content() for message in mailbox.messages)
    assert "zum 01.01.2023 (2 Indexwerte fehlen)" in first
    assert "https://tarifwerk.example.org/" in first
    assert "zum 01.01.2023, voraussichtlich +5,5\u00a0% (bereit zum Berechnen)" in last


def test_administrators_hear_of_a_failed_job_the_same_night(user_with, mailbox):
    for role in ["Admin", "Vertrieb"]:
        User.objects.filter(pk=user_with(role).pk).update(email=f"{role.lower()}@example.org")
    default_storage.delete(add_document().path)

    queue_due_jobs(now=timezone.now())
    work_off()

    assert mailbox.recipients == ["admin@example.org"]
    assert "„Angebot A-2025-0001“ fehlt" in mailbox.messages[0].get_body().get_content()
    assert JobRecord.objects.get(name="reminders").summary == "1 E-Mail gesendet."

"""Double clicks in a real browser, and the page of the nightly jobs."""

import time

from django.core.files.storage import default_storage
from django.utils import timezone
from playwright.sync_api import expect

from config import repeats
from config.jobs.schedule import queue_due_jobs
from customers.models import Customer
from tests.config.stored import add_document
from tests.quotes.notices.helpers import work_off

# Any button that posts through htmx is guarded, so the test brings its own.
HTMX_BUTTON = """fields => {
  const button = Object.assign(document.createElement("button"), { textContent: "Per htmx" });
  button.setAttribute("hx-post", "/kunden/neu/");
  button.setAttribute("hx-vals", JSON.stringify(fields));
  button.setAttribute("hx-swap", "none");
  document.querySelector("main").prepend(button);
  htmx.process(button);
  window.answers = 0;
  button.addEventListener("htmx:afterRequest", () => (window.answers += 1));
}"""


def test_a_double_click_acts_once_and_a_later_click_again(page_as, monkeypatch):
    posts = []

    def slowly(request, page, fingerprint=repeats._fingerprint):
        posts.append(request)
        time.sleep(0.6)
        return fingerprint(request, page)

    monkeypatch.setattr(repeats, "_fingerprint", slowly)
    page = page_as("Vertrieb")
    page.goto("/kunden/neu/")
    fields = {"last_name": "Mustermann", "street": "Weg 1", "postcode": "12345", "city": "Ort"}
    for name, text in fields.items():
        page.locator(f"#id_{name}").fill(text)
    save = page.locator("main form .btn.primary")
    save.evaluate("button => { button.click(); setTimeout(() => button.click(), 200) }")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Mustermann")
    assert (len(posts), Customer.objects.count()) == (2, 1)

    page.evaluate(
        HTMX_BUTTON, fields | {"last_name": "Beispiel", "street": "Allee 2", "delivery": "post"}
    )
    page.get_by_role("button", name="Per htmx").dblclick()
    page.wait_for_function("() => window.answers === 2")
    assert (len(posts), Customer.objects.count()) == (4, 2)

    page.wait_for_timeout(500)
    page.get_by_role("button", name="Per htmx").click()
    page.wait_for_function("() => window.answers === 3")
    assert len({request.headers["X-Submission"] for request in posts[2:]}) == 2


def test_the_jobs_page_follows_a_job_that_was_started(page_as, assert_accessible):
    document = add_document()
    queue_due_jobs(now=timezone.now())
    work_off()
    default_storage.delete(document.path)
    page = page_as("Admin")
    page.goto("/aufgaben/")
    card = page.locator("#verify")
    expect(card).to_contain_text("in Ordnung")

    card.get_by_role("button", name="Jetzt ausführen").click()
    expect(card).to_contain_text("wartet")
    work_off()

    expect(card).to_contain_text("„Angebot A-2025-0001“ fehlt")
    assert_accessible(page)

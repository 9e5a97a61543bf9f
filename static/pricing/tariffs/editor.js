// The forms of the tariff editor: fields that apply, suggestions, and small helpers for formulas.
(() => {
  const form = document.querySelector("form.editor");
  const changed = (field) => field.dispatchEvent(new Event("input", { bubbles: true }));

  // A file that was mended since it was chosen must be chosen again.
  document.addEventListener("click", ({ target }) => {
    if (!target.matches("[type=file]")) return;
    target.value = "";
    document.getElementById("preview").replaceChildren();
  });
  if (!form) return;

  // data-when="table:band,graduated". What hangs on a hidden field is hidden too.
  function applies(element) {
    if (!element.dataset.when) return true;
    const [name, values] = element.dataset.when.split(":");
    const fields = [...form.querySelectorAll(`[name="${name}"]`)];
    const field = fields.find((each) => each.checked) ?? fields[0];
    return applies(field) && values.split(",").includes(field.value || field.dataset.suggested);
  }

  function refresh() {
    for (const element of form.querySelectorAll("[data-when]")) {
      (element.name ? element.closest(".field") : element).hidden = !applies(element);
    }
    for (const echo of form.querySelectorAll("[data-echo]")) {
      echo.textContent = `in ${form.elements[echo.dataset.echo].value}`;
    }
    if (form.elements.kind) offerAnswers(form.elements.kind.value);
  }

  function offerAnswers(kind) {
    const labels = [...form.querySelectorAll("[data-column=label] input")].map((each) => each.value);
    const answers = { choice: labels.filter(Boolean), flag: ["ja", "nein"] }[kind] ?? [];
    for (const { list } of [form.elements.default, form.elements.example]) {
      list.replaceChildren(...answers.map((answer) => new Option("", answer)));
    }
  }

  function showSuggestions() {
    const suggestions = document.querySelector("[data-suggestions]")?.dataset.suggestions;
    for (const [id, { value, shown }] of Object.entries(JSON.parse(suggestions ?? "{}"))) {
      const field = document.getElementById(id);
      if (!field) continue;
      field.dataset.suggested = value;
      if (field.options) field.options[0].text = shown;
      else field.placeholder = shown;
    }
    refresh();
  }

  function insert(menu) {
    const field = menu.previousElementSibling;
    const start = field.selectionStart;
    field.setRangeText(menu.value, start, field.selectionEnd, "end");
    const gap = menu.value.search(/\(\)|\(;|; \)/);
    if (gap >= 0) {
      const inside = start + gap + (menu.value[gap] === ";" ? 2 : 1);
      field.setSelectionRange(inside, inside);
    }
    menu.value = "";
    field.focus();
    changed(field);
  }

  const dialog = document.getElementById("new-series");
  let seriesField;

  document.addEventListener("click", ({ target }) => {
    const data = target.closest("button")?.dataset ?? {};
    if (data.months) {
      for (const box of form.elements.months) box.checked = data.months.split(",").includes(box.value);
      changed(form);
    } else if (data.chained) {
      form.elements.formula.value = data.chained;
      form.elements.is_chained.checked = true;
      form.elements.formula.focus();
      changed(form);
    } else if ("newSeries" in data) {
      seriesField = target.closest(".symbol").querySelector("[data-series]");
      dialog.showModal();
    } else if ("close" in data) {
      dialog.close();
    }
  });

  document.addEventListener("series-added", ({ detail: { id, name } }) => {
    for (const select of form.querySelectorAll("[data-series]")) select.add(new Option(name, id));
    seriesField.value = id;
    dialog.close();
    changed(seriesField);
  });

  let isUnsaved = Boolean(form.querySelector("[role=alert]"));
  form.addEventListener("input", () => {
    isUnsaved = true;
    refresh();
  });
  form.addEventListener("change", ({ target }) => target.matches("[data-insert]") && insert(target));
  form.addEventListener("submit", () => (isUnsaved = false));
  window.addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
  form.addEventListener("htmx:afterRequest", showSuggestions);

  refresh();
  const first = form.querySelector("input[type=text], textarea");
  const faulty = [...form.querySelectorAll("[aria-invalid=true]")].find((each) => !each.closest("[hidden]"));
  faulty?.closest("details")?.setAttribute("open", "");
  (faulty ?? first).focus();
})();

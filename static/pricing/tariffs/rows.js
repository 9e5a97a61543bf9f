// Tables inside the editor's forms: adding, moving and removing rows, and pasting them from Excel.
(() => {
  const form = document.querySelector("form.editor");
  if (!form) return;
  const rowsOf = (set) => [...set.querySelector(".row-list").children];
  const cell = (row, column) => row.querySelector(`[data-column=${column}] input`);
  const changed = () => form.dispatchEvent(new Event("input", { bubbles: true }));
  let added = Date.now();

  function addRow(set) {
    const pattern = set.querySelector(":scope > template");
    if (!pattern) return null;
    const list = set.querySelector(".row-list");
    list.insertAdjacentHTML("beforeend", pattern.innerHTML.replaceAll(set.dataset.rows, `new${added++}`));
    return list.lastElementChild;
  }

  function showLowerBounds() {
    for (const label of form.querySelectorAll(".row .lower")) {
      const above = label.closest(".row").previousElementSibling;
      const bound = above && cell(above, "up_to").value.trim();
      label.textContent = bound ? `über ${bound}` : "";
    }
  }

  form.addEventListener("click", ({ target }) => {
    const button = target.closest(".row-set button");
    if (!button) return;
    const [row, set] = [button.closest(".row"), button.closest(".row-set")];
    if ("remove" in button.dataset) {
      const next = set.querySelector(":scope > [data-add]") ?? set.closest(".row").querySelector("[data-add-nested]");
      row.remove();
      next.focus();
    } else if (button.dataset.move === "up") {
      if (row.previousElementSibling) row.after(row.previousElementSibling);
    } else if (button.dataset.move === "down") {
      if (row.nextElementSibling) row.before(row.nextElementSibling);
    } else {
      const fresh = addRow("add" in button.dataset ? set : row.querySelector(".row-set"));
      fresh.querySelector("input[type=text]").focus();
    }
    changed();
  });

  function tell(text, tone) {
    const note = document.getElementById("paste-result");
    if (note) Object.assign(note, { textContent: text, className: `notice ${tone}`, hidden: false });
  }

  // As in Excel: from the row that was pasted into downwards, adding rows where needed.
  function fill(set, start, entries) {
    entries.forEach((entry, offset) => {
      const row = rowsOf(set)[start + offset] ?? addRow(set);
      for (const [column, text] of row ? Object.entries(entry) : []) {
        const controls = row.querySelector(".controls");
        const isControl = controls && ["net", "gross"].includes(column);
        const field = isControl
          ? (rowsOf(controls).find(isUndated) ?? addRow(controls)).querySelector(`[data-control=${column}] input`)
          : cell(row, column);
        if (field && !field.disabled) field.value = text;
      }
    });
    changed();
  }

  const isUndated = (control) => !control.querySelector("[data-control=on] input").value;

  async function readOnServer(text, options) {
    const body = new URLSearchParams(options.map((option) => ["options", option]));
    body.set("text", text);
    for (const name of ["csrfmiddlewaretoken", "stated", "unit"]) body.set(name, form.elements[name]?.value ?? "");
    const response = await fetch(form.dataset.pasteUrl, { method: "POST", body });
    return response.json();
  }

  form.addEventListener("paste", async (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const column = event.target.closest("[data-column]")?.dataset.column;
    if (!column || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const [row, set] = [event.target.closest(".row"), event.target.closest(".row-set")];
    const start = rowsOf(set).indexOf(row);
    const lines = text.split(/\r?\n/).map((line) => line.split("\t").map((each) => each.trim()));
    if (!cell(row, "price") || !text.includes("\t")) {
      if (!set.querySelector(":scope > template") && start + lines.length > rowsOf(set).length) {
        return tell(`Nichts eingefügt: Die Tabelle hat keinen Platz für ${lines.length} Zeilen.`, "danger");
      }
      const entry = ([first, second]) => (second ? { label: first, value: second } : { [column]: first });
      return fill(set, start, lines.map(entry));
    }
    const options = rowsOf(set).map((each) => each.dataset.option).filter(Boolean);
    if (!options.length && !cell(row, "up_to")) {
      return tell("Für mehrere Spalten wählen Sie bitte zuerst Auswahl, Staffel oder Zone.", "danger");
    }
    const { rows, problem } = await readOnServer(text, options).catch(() => ({
      problem: "Der Server hat nicht geantwortet. Sind Sie noch angemeldet?",
    }));
    if (problem) return tell(`Nichts eingefügt. ${problem}`, "danger");
    fill(set, options.length ? 0 : start, rows);
    tell(`Eingefügte Zeilen: ${rows.filter((each) => each.price).length}. Bitte prüfen und speichern.`, "success");
  });

  form.addEventListener("input", showLowerBounds);
  showLowerBounds();
})();

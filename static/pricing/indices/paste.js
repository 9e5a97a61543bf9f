// Spreads pasted values over the fields that follow the one they are pasted into.
// Anything but bare values could land in the wrong month, so the server reads that by its periods.
(() => {
  const VALUE = /^(?:[-+]?\d[\d.,' ]*(?:(?:€|EUR|ct)\S*)?(?: ?[eprs])?|\.{1,3}|…|[-–x/])?$/;
  const FLAG_OR_UNIT = /^(?:[eprs]|(?:€|EUR|ct)\S*)$/;
  const PERIOD = /^(?:\d\d?\.){0,2}(?:19|20)\d\d$|^\d\d?\.\d\d?\.\d\d$/;

  function cellsOf(line) {
    const cells = [];
    const parts = /[\t;]/.test(line) ? line.split(/[\t;]/) : line.trim().split(/ +(?!\d{3},)/);
    for (const part of parts.map((text) => text.trim())) {
      if (FLAG_OR_UNIT.test(part) && cells.length) cells.push(`${cells.pop()} ${part}`);
      else cells.push(part);
    }
    return cells;
  }

  function complain(field, message) {
    field.setCustomValidity(message);
    field.reportValidity();
    const forget = () => field.setCustomValidity("");
    for (const type of ["input", "blur", "keydown"]) field.addEventListener(type, forget, { once: true });
  }

  function handOver(field, text) {
    const form = document.getElementById("paste-table");
    if (!form) {
      complain(field, "Bitte hier nur die Zahlen einfügen. Ganze Tabellen nimmt die Seite der Reihe.");
      return;
    }
    form.closest("details").open = true;
    form.elements.table.value = text;
    form.querySelector("button").focus();
  }

  document.addEventListener("paste", (event) => {
    const field = event.target;
    const group = field.closest?.("[data-paste]");
    if (!group || field.readOnly) return;
    const text = event.clipboardData.getData("text/plain").replaceAll("\u00a0", " ");
    const rows = text.replace(/[\r\n]+$/, "").split(/\r\n?|\n/).map(cellsOf);
    if (rows.flat().length < 2) return;
    event.preventDefault();

    const fields = [...group.querySelectorAll("input.reading:not([type=hidden])")];
    const start = fields.indexOf(field);
    const columns = Number(group.dataset.columns);
    const isBlock = rows.length > 1 && rows.some((row) => row.length > 1);
    const fitsGrid = rows.every((row) => (start % columns) + row.length <= columns);
    const hasPeriods = rows.some((row) => row.length > 1 && PERIOD.test(row[0]));
    if (hasPeriods || (isBlock && !fitsGrid) || !rows.flat().every((cell) => VALUE.test(cell))) {
      handOver(field, text);
      return;
    }
    const placed = rows.flatMap((row, down) =>
      row.map((cell, across) => [fields[start + down * (isBlock ? columns : 1) + across], cell]),
    ).filter(([, cell]) => /\d/.test(cell));
    if (placed.some(([target]) => !target)) {
      complain(field, `Die ${placed.length} Werte passen ab hier nicht in die Felder. Nichts wurde eingefügt.`);
      return;
    }
    for (const [target, cell] of placed) {
      target.value = cell;
      target.classList.add("pasted");
    }
  });
})();

// The editor's pages. The form holds all state; the server draws it anew after each change, and the
// reply is morphed into place, which keeps focus, caret and what is unfolded.
(() => {
  const form = document.getElementById("editor");
  const TYPING_MS = 350;
  const UNFINISHED_MS = 1200; // "12," and half a date are no mistakes yet
  const byId = (id) => document.getElementById(id);
  const waiting = []; // commands, of which each request carries the first
  let edits = 0;
  let sent = {};
  let timer = null;
  let whenSettled = null;
  let isUnsaved = Boolean(form.querySelector("[role=alert]"));

  function refreshIn(delay) {
    form.ariaBusy = "true";
    clearTimeout(timer);
    timer = setTimeout(() => htmx.trigger(form, "refresh"), delay);
  }

  function changed(delay = 0) {
    edits += 1;
    refreshIn(delay);
  }

  function command(name, text = "", then = "") {
    isUnsaved = true;
    waiting.push({ name, text, then });
    refreshIn(0);
  }

  form.addEventListener("input", ({ target }) => {
    isUnsaved ||= !target.closest("#trial");
    if (target.matches("select, [type=checkbox], [type=radio]")) return changed();
    const isUnfinished = target.matches(".date-input") || /\d[.,]$|\d\.\d\d?$/.test(target.value);
    changed(isUnfinished ? UNFINISHED_MS : TYPING_MS);
  });

  form.addEventListener("htmx:configRequest", ({ detail }) => {
    sent = { edits, command: waiting[0] };
    if (!sent.command) return;
    detail.parameters.command = sent.command.name;
    detail.parameters.pasted = sent.command.text;
  });

  // On the window, so that the shell has had its say on failures and expired sessions.
  window.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (detail.target !== form) return;
    if (!detail.shouldSwap) return giveUp();
    detail.shouldSwap = false;
    if (sent.edits !== edits) return; // it would undo what was typed since; another is coming
    Idiomorph.morph(form, detail.serverResponse, {
      morphStyle: "innerHTML",
      callbacks: { beforeAttributeUpdated: (name) => name !== "open" },
    });
    if (sent.command) {
      waiting.shift();
      reveal(byId(sent.command.then) ?? firstField(byId("focus").value));
    }
    if (waiting.length) return refreshIn(0);
    form.ariaBusy = "false";
    whenSettled?.();
    whenSettled = null;
  });
  form.addEventListener("htmx:sendError", giveUp);

  function giveUp() {
    waiting.length = 0;
    whenSettled = null;
    form.ariaBusy = "false";
  }

  const firstField = (start) =>
    start && (byId(start) ?? form.querySelector(`[name^="${start}"]:not([type=hidden])`));

  function reveal(field) {
    if (!field) return;
    const folds = [...form.querySelectorAll("details")].filter((fold) => fold.contains(field));
    for (const fold of folds) fold.open = true;
    (field.matches("div:not([tabindex])") ? field.querySelector("input") : field).focus();
    if (field.matches(".clause")) field.scrollIntoView();
  }

  // Buttons, menus and the clipboard

  let openedFor = null;

  document.addEventListener("click", (event) => {
    const control = event.target.closest("button, [data-reveal]");
    const data = control?.dataset ?? {};
    if (data.command) {
      command(data.command, data.text, data.then);
    } else if (data.dialog) {
      openedFor = data.for;
      byId(data.dialog).showModal();
    } else if ("close" in data) {
      control.closest("dialog").close();
    } else if ("reveal" in data) {
      event.preventDefault();
      const id = control.getAttribute("href").slice(1);
      reveal(byId(id) ?? byId(`${id}_0`));
    }
  });

  document.addEventListener("added", ({ detail: { value, label } }) => {
    document.querySelector("dialog[open]").close();
    if (value) byId(openedFor).add(new Option(label, value, true, true));
    changed();
  });

  form.addEventListener("input", ({ target: menu }) => {
    if (!menu.matches("[data-insert]")) return;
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
  });

  form.addEventListener("paste", (event) => {
    const { target } = event;
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    if (target.id === "clause_text" && !target.value.trim()) {
      event.preventDefault();
      target.value = text;
      edits += 1;
      command("paste clause_text");
    } else if (target.closest(CELLS) && /[\t\n]/.test(text)) {
      event.preventDefault();
      command(`paste ${target.name}`, text);
    }
  });

  // The keyboard moves through a column as in a spreadsheet.

  const COLUMNS = ["name", "bound", "net", "gross", "value"];
  const CELLS = COLUMNS.map((column) => `.cell.${column}`).join();

  function neighbour(field, step) {
    const column = COLUMNS.find((name) => field.closest(`.cell.${name}`));
    const selector = column ? `.cell.${column} input` : "input, select, textarea";
    const fields = [...form.querySelectorAll(selector)].filter((each) => each.checkVisibility());
    return fields[fields.indexOf(field) + step];
  }

  form.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const inColumn = target.closest(CELLS) && { ArrowDown: 1, ArrowUp: -1 }[key];
    const isEnter = key === "Enter" && target.matches("input, select");
    if (!inColumn && !isEnter) return;
    event.preventDefault();
    const next = neighbour(target, inColumn || (event.shiftKey ? -1 : 1));
    next?.focus();
    next?.select?.();
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    form.requestSubmit(byId("save"));
  });

  // Leaving

  form.addEventListener("submit", (event) => {
    if (waiting.length) {
      // What was just pasted or removed is not in the fields yet.
      event.preventDefault();
      const { submitter } = event;
      whenSettled = () => form.requestSubmit(submitter.isConnected ? submitter : byId("save"));
    } else {
      clearTimeout(timer);
      isUnsaved = false;
    }
  });
  window.addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());

  const faulty = form.querySelector("[aria-invalid=true]:not([data-idle])");
  const place = byId(location.hash.slice(1)) ?? form;
  const unpriced = [...place.querySelectorAll(".price.states-net .net input")].find((each) => !each.value);
  if (!byId("refusal")) reveal(faulty ?? unpriced ?? place.querySelector("input[type=text], textarea"));
})();

// The offer page. The form holds all state; the server renders it anew after each change, and the
// reply is morphed into place, which keeps focus, caret and unfolded lines.
(() => {
  const form = document.getElementById("offer");
  if (!form) return;

  const TYPING_MS = 120;
  const UNFINISHED_MS = 1200; // "12," and half a date are no mistakes yet
  const byId = (id) => document.getElementById(id);
  let edits = 0;
  let editsSent = 0;
  let timer = null;
  let isSubmitting = false;
  let whenSettled = null;

  function refreshIn(delay) {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = null;
      htmx.trigger(form, "refresh");
    }, delay);
  }

  function changed(delay = 0) {
    edits += 1;
    form.ariaBusy = "true";
    refreshIn(delay);
  }

  form.addEventListener("input", ({ target }) => {
    whenSettled = null;
    if (target.matches("select, [type=checkbox], [type=file]")) return changed();
    const isUnfinished = target.matches(".date-input") || /\d[.,]$|\d\.\d\d?$/.test(target.value);
    changed(isUnfinished ? UNFINISHED_MS : TYPING_MS);
  });
  form.addEventListener("change", () => timer && refreshIn(0));
  form.addEventListener("htmx:beforeRequest", () => (editsSent = edits));

  // On the window, so that the shell has had its say on failures and expired sessions.
  window.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (detail.target !== form || !detail.shouldSwap) return;
    detail.shouldSwap = false;
    if (editsSent !== edits) return; // it would undo what was typed since; another is coming
    const focused = document.activeElement.id;
    for (const input of form.querySelectorAll("[type=file]")) input.value = ""; // it has arrived
    Idiomorph.morph(form, detail.serverResponse, {
      morphStyle: "innerHTML",
      callbacks: { beforeAttributeUpdated: (name) => name !== "open" },
    });
    if (document.activeElement === document.body) byId(focused)?.focus(); // its row has moved
    form.ariaBusy = "false";
    markHit(0);
    const next = whenSettled;
    whenSettled = null;
    next?.();
  });

  // Buttons only change the form.

  function focusLater(selector) {
    const now = form.querySelector(selector);
    if (now) now.focus();
    else whenSettled = () => form.querySelector(selector)?.focus();
  }

  function addHidden(name, value) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }

  function act(button) {
    const { set, append, add, focus, ask } = button.dataset;
    if (ask && !confirm(ask)) return;
    const value = button.getAttribute("value");
    if (set) {
      byId(set).value = value;
      if (button.id === "hit-new") addHidden("new-last_name", byId("id_search").value.trim());
    } else if (append) {
      const text = byId(append);
      text.value = `${text.value || text.placeholder}\n\n${value}`.trim();
    } else if (add) {
      const row = `extra-${byId("extra-count").value++}`;
      addHidden(`${row}-kind`, add);
      focusLater(`#id_${row}-label`);
    }
    if (focus) focusLater(focus);
    if (set || append || add) changed();
  }

  form.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-set], [data-append], [data-add], [data-focus]");
    if (button) act(button);
  });

  // The keyboard

  const hits = () => [...form.querySelectorAll("#hits:not([hidden]) [data-set]")];
  const markedHit = () => hits().findIndex((hit) => hit.ariaSelected === "true");

  function markHit(position) {
    const all = hits();
    const marked = all.at(position % all.length);
    for (const hit of all) hit.ariaSelected = String(hit === marked);
    if (marked) byId("id_search").setAttribute("aria-activedescendant", marked.id);
  }

  function pickHit() {
    if (form.ariaBusy === "true") whenSettled = pickHit;
    else hits()[markedHit()]?.click();
  }

  function focusNextField(from) {
    const fields = [...form.querySelectorAll("input, select, textarea, #issue")];
    const later = fields.slice(fields.indexOf(from) + 1);
    later.find((field) => field.checkVisibility())?.focus();
  }

  form.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const isSearch = target.id === "id_search";
    if (event.ctrlKey || event.metaKey) return;
    if (isSearch && (key === "ArrowDown" || key === "ArrowUp")) {
      markHit(markedHit() + (key === "ArrowDown" ? 1 : -1));
    } else if (key === "Enter" && target.matches("input, select")) {
      if (isSearch) pickHit();
      else focusNextField(target);
    } else {
      return;
    }
    event.preventDefault();
  });

  document.addEventListener("keydown", (event) => {
    const button = { Enter: "issue", s: "save" }[event.key];
    if (!button || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    form.requestSubmit(byId(button));
  });

  // Leaving

  form.addEventListener("submit", (event) => {
    if (event.submitter?.id === "preview") return;
    if (isSubmitting) event.preventDefault(); // a double click would make two offers
    isSubmitting = true;
    setTimeout(() => (isSubmitting = false), 20_000);
  });
  window.addEventListener("pageshow", () => (isSubmitting = false));
  window.addEventListener("beforeunload", (event) => {
    if (!isSubmitting && (edits || "refused" in form.dataset)) event.preventDefault();
  });

  const startsAt = ["[aria-invalid=true]", "#id_search", "#id_tariff:has([value='']:checked)"];
  startsAt.map((selector) => form.querySelector(selector)).find(Boolean)?.focus();
  markHit(0);
})();

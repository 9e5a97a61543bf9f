// What every page shares: htmx's CSRF token, repeats and failures, and confirmations.
(() => {
  const FAILURES = {
    0: "Der Server ist nicht erreichbar. Ihre Eingaben stehen noch auf der Seite.",
    401: "Sie sind nicht mehr angemeldet. Bitte melden Sie sich in einem neuen Tab an; Ihre Eingaben bleiben hier stehen.",
    403: "Dafür fehlt Ihnen die Berechtigung, oder Ihre Anmeldung ist abgelaufen.",
    404: "Diesen Eintrag gibt es nicht mehr. Bitte laden Sie die Seite neu.",
    500: "Das hat nicht geklappt. Bitte versuchen Sie es noch einmal.",
  };

  const clearFailure = () => document.querySelector(".toast")?.remove();

  function showFailure(text) {
    clearFailure();
    const toast = document.createElement("div");
    toast.className = "toast notice danger";
    toast.role = "alert";
    const close = document.createElement("button");
    close.className = "btn small";
    close.textContent = "Schließen";
    close.addEventListener("click", clearFailure);
    toast.append(text, close);
    document.body.append(toast);
  }

  document.addEventListener("htmx:configRequest", ({ detail }) => {
    // Signing in again renews the cookie, while the page keeps its old token.
    const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
    if (token) {
      detail.headers["X-CSRFToken"] = token;
      if (detail.parameters.csrfmiddlewaretoken) detail.parameters.csrfmiddlewaretoken = token;
    }
  });

  // The server acts once on requests of one name and content (config/repeats.py). An element keeps
  // its name until the user has had time to see an answer. Live previews get none.
  const REACTION_MS = 400;
  const submissions = new WeakMap();

  document.addEventListener("htmx:configRequest", ({ detail }) => {
    const { elt, verb, triggeringEvent: event } = detail;
    if (verb !== "post" || !["click", "submit"].includes(event?.type)) return;
    if (!submissions.has(elt) || event.timeStamp > submissions.get(elt).seenAt) {
      const name = crypto.getRandomValues(new Uint32Array(4)).join("-");
      submissions.set(elt, { name, seenAt: Infinity });
    }
    detail.headers["X-Submission"] = submissions.get(elt).name;
  });

  document.addEventListener("htmx:beforeOnLoad", ({ detail: { elt, xhr, requestConfig } }) => {
    const isLeaving = xhr.getResponseHeader("HX-Redirect") || xhr.getResponseHeader("HX-Refresh");
    const isUnsettled = xhr.status === 409 || xhr.status > 500; // the first may still go through
    if (!requestConfig.headers["X-Submission"] || isLeaving || isUnsettled) return;
    const submission = submissions.get(elt);
    if (submission) submission.seenAt = performance.now() + REACTION_MS;
  });

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (new URL(detail.xhr.responseURL).pathname === "/login/") {
      detail.shouldSwap = false;
      showFailure(FAILURES[401]);
    } else if (!detail.isError) {
      clearFailure();
    }
  });

  document.addEventListener("htmx:sendError", () => showFailure(FAILURES[0]));
  document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
    const isRefusal = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
    showFailure(isRefusal ? xhr.responseText : (FAILURES[xhr.status] ?? FAILURES[500]));
  });

  document.addEventListener("submit", (event) => {
    const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
    if (question && !confirm(question)) {
      event.preventDefault();
      event.stopPropagation();
    }
  }, true);
})();

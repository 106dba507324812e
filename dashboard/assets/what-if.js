// The What if form: marks what is changed or at fault, resets it, and keeps the address in step.
(() => {
  const EFFORT = ["replications", "time-limit"];
  let shownFaults;

  function changesIn(values, about) {
    const typed = about.keys.map((key, n) => [key, String(values[n] ?? "").trim(), about.stored[n]]);
    return new Map(typed.filter(([, text, stored]) => text && text !== stored).map(([key, text]) => [key, text]));
  }

  function writeAddress(changes) {
    if (!location.pathname.endsWith("/what-if")) return;
    const plan = new URLSearchParams(location.search).get("plan");
    const query = String(new URLSearchParams([...(plan ? [["plan", plan]] : []), ...changes]));
    history.replaceState(history.state, "", location.pathname + (query && `?${query}`));
  }

  function isOutdated(changes, question) {
    const settings = [...changes].filter(([key]) => !EFFORT.includes(key));
    const same = settings.every(([key, text]) => question.changes[key] === text);
    return !same || settings.length !== Object.keys(question.changes).length;
  }

  function mark(values, faults, drawn, job, about) {
    const changes = changesIn(values, about);
    for (const row of document.querySelectorAll("#what-if-form .knob")) {
      const changed = changes.has(row.dataset.key);
      const atFault = changed && Boolean(faults?.includes(row.dataset.key));
      row.toggleAttribute("data-changed", changed);
      row.querySelector("input")?.setAttribute("aria-invalid", atFault);
      if (atFault && faults !== shownFaults) {
        row.closest("details").open = true;
        row.scrollIntoView({ block: "nearest" });
      }
    }
    shownFaults = faults;
    const form = document.getElementById("what-if-form");
    if (form && !form.dataset.opened) {
      form.dataset.opened = true;
      form.querySelector("[data-changed]")?.scrollIntoView({ block: "nearest" }); // what a link has changed
    }
    const outdated = Boolean(drawn && job) && isOutdated(changes, job.question);
    document.getElementById("what-if-results")?.toggleAttribute("data-outdated", outdated);
    writeAddress(changes);
    return !changes.size;
  }

  function reset(_all, _each, about) {
    const { triggered, triggered_id: source } = dash_clientside.callback_context;
    if (!triggered.some(({ value }) => value)) return;
    const all = source === "what-if-reset";
    const rows = document.querySelectorAll("#what-if-form .knob");
    about.stored.forEach((value, number) => {
      if (all ? rows[number].hasAttribute("data-changed") : number === source.number) {
        dash_clientside.set_props({ "what-if": "value", number }, { value });
      }
    });
    // The button that was pressed is about to go, and would take the keyboard's place with it.
    (all ? document.getElementById("what-if-simulate") : rows[source.number].querySelector("input")).focus();
    if (all) dash_clientside.set_props("what-if-problems", { children: [] });
  }

  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("#what-if-form input[type=text]")) {
      document.getElementById("what-if-simulate").click();
    }
  });

  window.dash_clientside = { ...window.dash_clientside, whatIf: { mark, reset } };
})();

// Sends a chosen or dropped file to the server as it is, and goes to the page of its check.
(() => {
  const zoneOf = (event) => event.target.closest?.(".cases-drop");
  const anyZone = () => document.querySelector(".cases-drop");

  function refusal(zone, files) {
    if (files.length !== 1) return "Upload one file. If the case is a folder, zip it first.";
    const [file] = files;
    if (!zone.dataset.accept.split(",").some((suffix) => file.name.toLowerCase().endsWith(suffix))) {
      return `"${file.name}" is not a case. Upload a workbook, or a .zip of a case's folder.`;
    }
    // The server keeps the limit. Asking here only saves the wait.
    return file.size > Number(zone.dataset.most) ? zone.dataset.tooLarge : "";
  }

  async function send(zone, files) {
    const [problem, progress] = [".problems", "progress"].map((part) => zone.querySelector(part));
    if (!progress.hidden) return;
    problem.textContent = refusal(zone, files);
    if (problem.textContent) return;
    progress.hidden = false;
    try {
      const response = await fetch(`/cases/uploads?${new URLSearchParams({ name: files[0].name })}`, {
        method: "POST",
        headers: { "Content-Type": "application/octet-stream" },
        body: files[0],
      });
      const answer = response.status === 413 ? { problem: zone.dataset.tooLarge } : await response.json();
      if (answer.address) dash_clientside.set_props("address", { href: answer.address });
      else problem.textContent = answer.problem;
    } catch {
      problem.textContent = "The file could not be sent. Check that it is saved and that the dashboard still runs.";
    } finally {
      progress.hidden = true;
    }
  }

  document.addEventListener("click", (event) => {
    const zone = zoneOf(event);
    if (!zone || !event.target.closest("button")) return;
    const chooser = Object.assign(document.createElement("input"), { type: "file", accept: zone.dataset.accept });
    chooser.addEventListener("change", () => send(zone, chooser.files));
    chooser.click();
  });

  // The whole page takes a drop: a near miss would make the browser leave it for the file.
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      const zone = anyZone();
      if (!zone || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", kind === "dragover");
      if (kind === "drop") send(zone, event.dataTransfer.files);
    });
  }
})();

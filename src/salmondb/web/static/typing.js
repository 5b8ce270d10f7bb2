// The grid: pasting from a spreadsheet, moving with the keyboard, and checking as one types.

function tellUnder(box, text) {
  const told = element("p", { class: "notice warning", role: "alert", "data-told": "" }, text);
  const row = box.closest("tbody")?.querySelector(".said > td");
  if (row) row.shownHtml = null;
  (row ?? box.form).append(told);
}

/** Spread a copied row or column over the boxes from this one on. Never guess at anything else. */
function paste(event, boxes) {
  const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/);
  const cells = lines.flatMap((line) => line.split("\t"));
  if (cells.length < 2) return;
  event.preventDefault();
  const box = event.target;
  for (const told of all("[data-told]")) told.remove();
  if (lines.length > 1 && cells.length > lines.length) {
    return tellUnder(box, "That is several rows and columns. Copy just one row, or one column.");
  }
  const targets = boxes.slice(boxes.indexOf(box));
  // A whole row of the workbook starts with its year, and may end with its note.
  if (cells.length > targets.length && cells[0].trim() === box.form.dataset.year) {
    cells.shift();
    targets.push(box.form.querySelector("textarea"));
  }
  if (cells.slice(targets.length).some((cell) => cell.trim())) {
    return tellUnder(box, `That is ${cells.length} cells, but there are only ${targets.length} boxes from here on.`);
  }
  cells.slice(0, targets.length).forEach((cell, i) => (targets[i].value = cell.trim()));
  box.dispatchEvent(new Event("change", { bubbles: true }));
}

for (const form of all("[data-live-form], [data-paste]")) {
  const boxes = all("input[name=entry]", form);
  for (const [i, box] of boxes.entries()) {
    box.addEventListener("paste", (event) => paste(event, boxes));
    box.addEventListener("keydown", (event) => {
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      (boxes[i + step] ?? (step > 0 ? form.querySelector("textarea, button") : box)).focus();
    });
  }
}

for (const form of all("[data-live-form]")) {
  const typed = () => new URLSearchParams(new FormData(form)).toString();
  const saved = typed();
  const verdict = document.getElementById("verdict");
  let checking = false;

  /** One check at a time. Its answer is shown only if nothing was typed meanwhile. */
  async function check() {
    if (checking) return;
    checking = true;
    verdict.shownHtml = null;
    verdict.replaceChildren(element("span", { class: "busy" }, "Checking…"));
    let asked, html;
    do {
      await pause(300);
      asked = typed();
      const request = { method: "POST", body: new URLSearchParams(asked) };
      html = await fetch(form.getAttribute("action"), request).then((r) => r.text(), () => "");
    } while (asked !== typed() && !form.submitting);
    checking = false;
    const newer = parsed(html);
    if (newer.querySelector("#verdict .badge")) return refreshFrom(newer);
    verdict.replaceChildren("These numbers could not be checked just now. Press Check to see why.");
  }

  form.addEventListener("change", check);
  addEventListener("beforeunload", (event) => {
    if (!form.submitting && typed() !== saved) event.preventDefault();
  });
}

// Small helps for forms and buttons. Every page works without them.

for (const form of all("form")) {
  form.addEventListener("submit", (event) => {
    const { confirm: question, busy } = form.dataset;
    if (form.submitting || (question && !confirm(question))) return event.preventDefault();
    if (!busy) return;
    form.submitting = true;
    for (const button of all("button", form)) button.setAttribute("aria-disabled", "true");
    const message = element("span", { class: "busy", role: "status", "data-waiting": "" }, busy);
    (form.querySelector(".buttons") ?? form).append(message);
  });
}

// The back button can bring a page back just as it was left.
addEventListener("pageshow", () => {
  for (const form of all("form")) form.submitting = false;
  for (const message of all("[data-waiting]")) message.remove();
  for (const button of all("button[aria-disabled]")) button.removeAttribute("aria-disabled");
});

/** These buttons are hidden until a script can make them work. */
function onClick(selector, act) {
  for (const button of all(selector)) {
    button.hidden = false;
    button.addEventListener("click", () => act(button));
  }
}

onClick("[data-back]", () => history.back());

onClick("[data-copy]", async (button) => {
  const box = document.getElementById(button.dataset.copy);
  box.select();
  // The clipboard is open to a page only over HTTPS, or on this computer.
  const copied = await navigator.clipboard?.writeText(box.value).then(() => true, () => false);
  button.textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C to copy";
});

for (const zone of all(".drop")) {
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    zone.querySelector("input").files = event.dataTransfer.files;
    zone.closest("form").requestSubmit();
  });
}

for (const box of all("textarea.code")) {
  box.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) box.form.requestSubmit();
  });
}

// One fishery's catch is in tonnes and another's in fish, so it must not carry over.
for (const choice of all("[data-clears]")) {
  choice.addEventListener("change", () => (choice.form.elements[choice.dataset.clears].value = ""));
}

/** Scroll a box, and not the page, until something in it is in the middle. */
function centre(box, inside) {
  const [outer, inner] = [box, inside].map((node) => node.getBoundingClientRect());
  box.scrollBy(inner.left - outer.left - outer.width / 2, inner.top - outer.top - outer.height / 2);
}

for (const box of all(".sheet, .ticks.tall")) {
  const first = box.querySelector(".bad, .warning, .found") ?? box.querySelector(".marked, :checked");
  if (first) centre(box, first);
}

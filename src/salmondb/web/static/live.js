// Pages that bring themselves up to date.

const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
const parsed = (html) => new DOMParser().parseFromString(html, "text/html");

/** Take each part that is marked `data-live` from a newer copy of this page. */
function refreshFrom(newer) {
  for (const part of all("[data-live]")) {
    const html = newer.getElementById(part.id)?.innerHTML;
    if (html == null || html === part.shownHtml) continue;
    for (const holder of all("[data-figure]", part)) clearFigure(holder);
    part.shownHtml = part.innerHTML = html;
  }
  drawUnfolded();
}

/** Ask for this page again and again, until `isOver` says that it has become another. */
async function watch(every, isOver) {
  for (;;) {
    await pause(every);
    const response = await fetch(location.href).catch(() => null);
    if (response && (await isOver(response))) return location.reload();
  }
}

if (document.querySelector("[data-reload-when-ready]")) watch(700, ({ status }) => status !== 202);

if (document.querySelector("[data-follow]")) {
  watch(1500, async (response) => {
    const newer = parsed(await response.text());
    refreshFrom(newer);
    return !newer.querySelector("[data-follow]");
  });
}

/** A cell's unrounded number, or else its text. */
function cellValue(cell) {
  if (!cell.dataset.n) return cell.textContent === "–" ? null : cell.textContent.trim();
  return Number(cell.dataset.n);
}

function compareValues(a, b) {
  if (typeof a === "number" && typeof b === "number") return a - b;
  return String(a).localeCompare(String(b), "en", { numeric: true });
}

/** Sort by a column, or reverse its order. Empty cells come last either way. */
function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of all("[aria-sort]", table)) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = table.tBodies[0];
  const rows = [...body.rows].map((row) => [cellValue(row.cells[heading.cellIndex]), row]);
  rows.sort(([a], [b]) => (a == null) - (b == null) || sign * compareValues(a, b));
  for (const [, row] of rows) body.append(row);
}

function makeSortable(table) {
  for (const heading of table.tHead.rows[0].cells) {
    const button = element("button", { type: "button" }, ...heading.childNodes);
    button.addEventListener("click", () => sortBy(heading));
    heading.append(button);
  }
}

const TEN_FIGURES = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 10 });
const showExactly = (value) => (value == null ? "–" : TEN_FIGURES.format(value));

/** Fill a table element. `columns` maps each heading to a function of a row. */
function fillTable(table, columns, rows) {
  const values = rows.map((row) => Object.values(columns).map((valueOf) => valueOf(row)));
  const shown = Object.keys(columns)
    .map((heading, i) => ({ heading, i, numeric: values.some((row) => typeof row[i] === "number") }))
    .filter(({ i }) => values.some((row) => row[i] != null));
  const heading = ({ heading, numeric }) => element("th", { scope: "col", ...(numeric && { "data-n": "" }) }, heading);
  const cell = (value, numeric) =>
    numeric ? element("td", { "data-n": value ?? "" }, showExactly(value)) : element("td", {}, value ?? "–");
  const body = element("tbody");
  for (const row of values) body.append(element("tr", {}, ...shown.map(({ i, numeric }) => cell(row[i], numeric))));
  table.replaceChildren(element("thead", {}, element("tr", {}, ...shown.map(heading))), body);
  makeSortable(table);
}

/** A leading apostrophe stops a spreadsheet from running text as a formula. */
function csvField(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The byte order mark tells Excel that the file is UTF-8. */
function downloadCsv(name, rows) {
  const lines = rows.map((row) => `${row.map(csvField).join(",")}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

all("table.sortable").forEach(makeSortable);

for (const button of all("button[data-download]")) {
  button.addEventListener("click", () => {
    const rows = all("tr:not([hidden])", button.closest("figure"));
    downloadCsv(button.dataset.download, rows.map((row) => [...row.cells].map(cellValue)));
  });
}

// Any input or estimate, by area and age.

/** Rings on the values that were not simply reported. */
function basisMarks(rows, { x, y }) {
  return Object.entries(BASIS_COLOURS).flatMap(([basis, colour]) => {
    const marked = rows.filter((row) => !row.quantity && row.basis === basis);
    const at = distinct(marked.map((row) => (row.year == null ? 0 : x.indexOf(row.year))));
    const points = { kind: "points", x: at.map((i) => x[i]), y: at.map((i) => y[i]) };
    return at.length ? [{ ...points, name: sentence(basis), colour, hollow: true }] : [];
  });
}

/** A panel for each age and category, so that no band hides another. */
function explorerPanels(rows) {
  if (timeless(plottable(rows))) {
    const valued = plottable(rows);
    const names = distinct(valued.map(seriesOf));
    const layers = [...groupBy(valued, (row) => row.basis)].map(([basis, own]) => ({
      ...levels(own, names), name: sentence(basis), colour: BASIS_COLOURS[basis] ?? "blue",
    }));
    return [{ layers }];
  }
  const series = [...groupBy(rows, seriesOf)];
  return series.filter(([, own]) => plottable(own).length).map(([title, own]) => {
    const line = { ...curve(plottable(own)), name: lineName(rows), colour: "blue" };
    const usual = own.find((row) => row.year == null && row.value != null && !row.bound && !plottable(own).includes(row));
    const rules = usual ? [{ kind: "rule", y: usual.value, name: "In other years", colour: "grey" }] : [];
    return { title: title && sentence(title), layers: [line, ...rules, ...basisMarks(plottable(own), line)] };
  });
}

const VALUE_COLUMNS = {
  ...KEY_COLUMNS,
  Value: (row) => row.value,
  "5%": (row) => row.q05,
  Median: (row) => row.median,
  "95%": (row) => row.q95,
  Missing: (row) => row.missing?.replaceAll("_", " "),
  Basis: (row) => row.basis,
  Source: (row) => row.file && words(row.file, row.sheet, row.cell),
  Revision: (row) => row.revision,
  "As sent": (row) => row.printed,
  Reason: (row) => row.reason,
};

function startExplorer(report) {
  const form = byId("explorer-choices");
  const { area, topic, age, log } = form.elements;
  const ofAge = (rows) => rows.filter((row) => !age.value || row.age === age.value);
  const chosen = () => ofAge(rowsIn(report.now, area.value, topic.value));

  function show() {
    offerTopics(topic, report, [...report.now.get(area.value).keys()]);
    const ages = distinct(rowsIn(report.now, area.value, topic.value).map((row) => row.age).filter(Boolean));
    offer(age, [{ value: "", text: "Each age" }, ...ages.map((value) => ({ value, text: value.replace("_", "-") }))]);
    const caption = captionOf(report, area.value, topic.value);
    byId("explorer-caption").textContent = caption;
    byId("explorer-note").textContent = `${meaningOf(report, topic.value)} ${explorerNote(chosen())}`.trim();
    const panels = explorerPanels(ofAge(withRanges(report, report.now, area.value, topic.value)));
    drawFigure(byId("explorer-figure"), { ...figureOf(report, topic.value, caption, panels), log: log.checked });
    fillTable(byId("explorer-values"), VALUE_COLUMNS, chosen());
  }

  offerAreas(area, report, [...report.now.keys()]);
  form.addEventListener("change", show);
  const downloads = {
    "download-shown": () => [`${area.value}-${topic.value.replace(":", "-")}.csv`, chosen()],
    "download-inputs": () => ["inputs.csv", report.observations],
    "download-estimates": () => ["estimates.csv", report.estimates],
  };
  for (const [id, content] of Object.entries(downloads)) {
    byId(id)?.addEventListener("click", () => downloadRows(report, ...content()));
  }
  show();
}

function explorerNote(rows) {
  if (!plottable(rows).length) return "No value is stored, only the reasons for having none.";
  if (!rows[0].quantity) return "";
  const states = {
    "Resting on imputed inputs": (row) => row.basis === "imputed",
    "Resting on assumed inputs": (row) => row.basis === "assumed",
    "Out of date, since inputs have changed": (row) => row.stale,
  };
  const sentences = Object.entries(states).map(([state, holds]) => {
    const count = rows.filter(holds).length;
    return count ? `${state}: ${count === rows.length ? "all" : `${count} of ${rows.length}`} estimates.` : "";
  });
  return sentences.filter(Boolean).join(" ");
}

if (byId("explorer-choices")) reportLoaded.then(startExplorer);

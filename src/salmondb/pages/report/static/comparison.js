// An earlier release and this one, drawn together.

const keyOf = (row) => JSON.stringify([row.age, row.category, row.bound, row.year]);

/** The two states of each value that differs. */
function differences(before, now) {
  const [old, current] = [before, now].map((rows) => new Map(rows.map((row) => [keyOf(row), row])));
  const state = (row) => String([valueOf(row), row?.q05, row?.q95, row?.missing, row?.basis]);
  return distinct([...current.keys(), ...old.keys()])
    .map((key) => ({ ...(current.get(key) ?? old.get(key)), old: old.get(key), new: current.get(key) }))
    .filter((row) => state(row.old) !== state(row.new));
}

const standing = (row) => (row ? (row.missing?.replaceAll("_", " ") ?? row.basis) : "absent");

const CHANGE_COLUMNS = {
  ...KEY_COLUMNS,
  Old: (row) => valueOf(row.old),
  New: (row) => valueOf(row.new),
  "Change (%)": (row) => {
    const [old, now] = [valueOf(row.old), valueOf(row.new)];
    return old && now != null ? Number(((100 * (now - old)) / Math.abs(old)).toPrecision(3)) : null;
  },
  Basis: (row) => distinct([standing(row.old), standing(row.new)]).join(" → "),
  Source: (row) => row.new?.file && words(row.new.file, row.new.sheet, row.new.cell),
  Note: (row) => row.note,
};

/** Rings on the inputs that were revised, since a small change hides under the line. */
function revisedMarks({ title, layers: [line] }, changed) {
  const revised = changed.filter((row) => row.old?.value != null && row.new?.value != null && row.old.value !== row.new.value);
  const own = revised.filter((row) => row.year != null && (seriesOf(row) && sentence(seriesOf(row))) === title);
  const x = distinct(own.map((row) => row.year));
  const y = x.map((year) => line.y[line.x.indexOf(year)]);
  return x.length ? [{ kind: "points", x, y, name: "Revised", colour: "blue", hollow: true, size: 9 }] : [];
}

function comparisonPanels(report, area, topic, changed) {
  const sides = [
    [report.now, { name: `New: ${report.label}`, colour: "blue" }],
    [report.before, { name: `Old: ${report.earlier_label}`, colour: "orange", dashed: true }],
  ];
  const rowsOf = (index) => withRanges(report, index, area, topic);
  if (timeless(changed)) {
    const names = distinct(changed.map(seriesOf));
    const layers = sides.map(([index, look]) => {
      const rows = plottable(rowsOf(index).filter((row) => row.year == null));
      return { ...levels(rows, names), ...look, ...(look.dashed && { dashed: false, hollow: true, size: 14 }) };
    });
    return [{ layers }];
  }
  const panels = distinct(changed.map(seriesOf)).map((title) => ({
    title: title && sentence(title),
    layers: sides.flatMap(([index, look]) => {
      const rows = plottable(rowsOf(index).filter((row) => seriesOf(row) === title));
      return rows.length ? [{ ...curve(rows), ...look }] : [];
    }),
  }));
  for (const panel of panels) panel.layers.push(...revisedMarks(panel, changed));
  return panels.filter(({ layers }) => layers.length);
}

function startComparison(report) {
  const form = byId("comparison-choices");
  const { area, topic } = form.elements;

  function show() {
    offerTopics(topic, report, report.changed.filter((row) => row.area === area.value).map((row) => row.topic));
    const [before, now] = [report.before, report.now].map((index) => rowsIn(index, area.value, topic.value));
    const notes = groupBy(report.changes.filter((row) => row.area === area.value && topicOf(row) === topic.value), keyOf);
    const changed = differences(before, now).map((row) => ({ ...row, note: notes.get(keyOf(row))?.[0].note }));
    const caption = captionOf(report, area.value, topic.value);
    const slight = changed.length ? "" : "Old and new differ by less than their rounding.";
    byId("comparison-note").textContent = `${meaningOf(report, topic.value)} ${slight}`.trim();
    byId("comparison-caption").textContent = caption;
    const panels = comparisonPanels(report, area.value, topic.value, changed.length ? changed : now);
    drawFigure(byId("comparison-figure"), figureOf(report, topic.value, caption, panels));
    fillTable(byId("comparison-values"), CHANGE_COLUMNS, changed);
  }

  function choose(code, name) {
    area.value = code;
    offer(topic, [{ value: name, text: "" }]);
    show();
  }

  offerAreas(area, report, report.changed.map((row) => row.area));
  form.addEventListener("change", show);
  for (const button of all("[data-compare]")) {
    button.addEventListener("click", () => {
      choose(button.dataset.area, button.dataset.compare);
      topic.focus({ preventScroll: true });
      form.scrollIntoView();
    });
  }
  byId("download-changes")?.addEventListener("click", () => downloadRows(report, "changes.csv", report.changes));
  choose(report.changed[0].area, report.changed[0].topic);
}

if (byId("comparison-choices")) reportLoaded.then(startComparison);

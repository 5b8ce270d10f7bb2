// The report's inputs and estimates, and how a series of either is drawn.

const BASIS_COLOURS = { corrected: "green", imputed: "orange", assumed: "purple" };

const byId = (id) => document.getElementById(id);
const sentence = (text) => text[0].toUpperCase() + text.slice(1);
const AGE_ORDER = ["1SW", "MSW", "small", "large", "2SW"];
const byAge = (a, b) => AGE_ORDER.indexOf(a.age) - AGE_ORDER.indexOf(b.age);
const seriesOf = (row) => words(row.age?.replace("non_", "non-"), row.category?.replaceAll("_", " "));
const words = (...parts) => parts.filter((part) => part != null && part !== "all").join(", ");

function groupBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return groups;
}

/** A topic is a variable or an estimated quantity. The two can share a name. */
const topicOf = (row) => (row.quantity ? `estimate:${row.quantity}` : `input:${row.variable}`);
const valueOf = (row) => row?.median ?? row?.value ?? null;

/** Rows by area, then by topic. */
function indexed(rows) {
  const areas = [...groupBy(rows, (row) => row.area)];
  return new Map(areas.map(([area, own]) => [area, groupBy(own.sort(byAge), topicOf)]));
}

const reportLoaded = unpack("data").then((text) => {
  const { tables, ...labels } = JSON.parse(text);
  const rowsOf = (columns) => {
    const names = Object.keys(columns);
    const row = (_, i) => Object.fromEntries(names.map((name) => [name, columns[name][i]]));
    return (columns[names[0]] ?? []).map(row);
  };
  const rows = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, rowsOf(table)]));
  return {
    ...labels, ...rows,
    now: indexed([...rows.estimates, ...rows.observations]),
    before: indexed([...rows.earlier_estimates, ...rows.earlier_observations]),
  };
});

const rowsIn = (index, area, topic) => index.get(area)?.get(topic) ?? [];

/** A topic's rows, each with the range that its stated uncertainty or its SD gives. */
function withRanges(report, index, area, topic) {
  const { band } = report.topics[topic];
  const widths = rowsIn(index, area, band?.topic);
  return rowsIn(index, area, topic).map((row) => {
    const width = widths.find((other) => other.year === row.year && seriesOf(other) === seriesOf(row))?.value;
    if (width == null || row.value == null) return row;
    return { ...row, low: row.value - band.times * width, high: row.value + band.times * width, band: band.name };
  });
}

/** One series as x, y, low and high, for every year. Two bounds are drawn about their middle. */
function curve(rows) {
  const years = groupBy(rows.filter((row) => valueOf(row) != null), (row) => row.year);
  const first = Math.min(...years.keys());
  const x = years.has(null) ? ["Every year"] : Array.from({ length: Math.max(...years.keys()) - first + 1 }, (_, i) => first + i);
  const points = x.map((year) => {
    const own = years.get(years.has(null) ? null : year) ?? [];
    const [exact, min, max] = [null, "min", "max"].map((bound) => own.find((row) => (row.bound ?? null) === bound));
    if (exact) return [valueOf(exact), exact.q05 ?? exact.low, exact.q95 ?? exact.high];
    if (min && max) return [(min.value + max.value) / 2, min.value, max.value];
    return [valueOf(min ?? max)];
  });
  const [y, low, high] = [0, 1, 2].map((part) => points.map((point) => point[part] ?? null));
  return { kind: "line", x, y, ...(low.some((end) => end != null) && { low, high }) };
}

/** Values without years, side by side: one point for each age and category. */
function levels(rows, names = distinct(rows.map(seriesOf))) {
  const points = names.map((name) => {
    const own = rows.filter((row) => seriesOf(row) === name);
    return own.length ? curve(own) : {};
  });
  const [y, low, high] = ["y", "low", "high"].map((part) => points.map((point) => point[part]?.[0] ?? null));
  const x = names.map((name) => name || "Every year");
  return { kind: "points", x, y, size: 9, ...(low.some((end) => end != null) && { low, high }) };
}

const timeless = (rows) => rows.length > 0 && rows.every((row) => row.year == null);

/** Yearly rows where there are any: a value for every year is then only a default. */
function plottable(rows) {
  const valued = rows.filter((row) => valueOf(row) != null);
  const yearly = valued.filter((row) => row.year != null);
  return yearly.length ? yearly : valued;
}

function figureOf(report, topic, caption, panels) {
  const { label, unit } = report.topics[topic];
  const yearless = panels.every(({ layers }) => typeof layers[0].x[0] === "string");
  const values = panels.flatMap(({ layers }) => layers.flatMap((layer) => layer.y ?? []));
  const y_label = label.length > 22 ? sentence(unit) : `${label} (${unit})`;
  // Zero means nothing for a logarithm or a calendar year.
  const from_zero = !/^log|^year$/.test(unit) && !values.some((value) => value < 0);
  return { caption, panels, y_label, x_label: yearless ? "" : "Year", from_zero };
}

function lineName(rows) {
  if (rows[0].quantity) return "Median and 90% interval";
  if (rows.some((row) => row.bound)) return "Minimum to maximum, and the middle";
  const band = rows.find((row) => row.band)?.band;
  return band ? `Value and its ${band}` : "Value";
}

/** Offer choices in a select, keeping the chosen one if it is still among them. */
function offer(select, choices) {
  const chosen = select.value;
  const option = ({ value, text }) => element("option", { value }, text);
  const groups = [...groupBy(choices, (choice) => choice.group)];
  select.replaceChildren(
    ...groups.flatMap(([label, own]) => (label ? element("optgroup", { label }, ...own.map(option)) : own.map(option))),
  );
  if (choices.some(({ value }) => value === chosen)) select.value = chosen;
}

function offerAreas(select, report, codes) {
  const areas = report.areas.filter(({ code }) => codes.includes(code));
  offer(select, areas.map(({ code, name, group }) => ({ value: code, text: name, group })));
}

function offerTopics(select, report, topics) {
  const known = Object.entries(report.topics).filter(([topic]) => topics.includes(topic));
  offer(select, known.map(([value, { label, group }]) => ({ value, text: label, group })));
}

const areaName = (report, code) => report.areas.find((area) => area.code === code).name;

const captionOf = (report, area, topic) => `${areaName(report, area)}: ${report.topics[topic].label}`;

/** A topic's meaning, unless its label says as much. */
function meaningOf(report, topic) {
  const { label, meaning } = report.topics[topic];
  return meaning === label ? "" : `${meaning.replace(/\.$/, "")}.`;
}

/** Download rows under their own column names, each with its unit. */
function downloadRows(report, name, rows) {
  const names = Object.keys(rows[0] ?? {});
  const line = (row) => [...names.map((column) => row[column]), report.topics[topicOf(row)].unit];
  downloadCsv(name, [[...names, "unit"], ...rows.map(line)]);
}

const KEY_COLUMNS = {
  Year: (row) => String(row.year ?? "Every year"),
  Age: (row) => row.age,
  Category: (row) => row.category,
  Bound: (row) => row.bound,
};

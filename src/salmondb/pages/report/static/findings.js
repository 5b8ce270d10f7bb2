// Filters for the findings, and each one's series with the doubtful value marked.

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** The layers of a finding's plot: its own series, the mark, and whatever explains it. */
function evidence(report, finding) {
  const matching = rowsIn(report.now, finding.area, topicOf(finding)).filter((row) =>
    ["age", "category"].every((part) => finding[part] == null || row[part] === finding[part]),
  );
  // A gap that several ages share is shown in the first of them.
  const related = matching.filter((row) => seriesOf(row) === seriesOf(matching[0]));
  const bounds = groupBy(plottable(related), (row) => row.bound);
  const own = bounds.get(finding.bound) ?? plottable(related);
  if (!own.length) return null;
  const named = (bound) => ({ min: "Minimum", max: "Maximum" })[bound] ?? "Stored values";
  const line = { ...curve(own), name: named(finding.bound), colour: "blue", markers: true };
  const others = [...bounds].filter(([bound]) => finding.bound && bound !== finding.bound);
  const at = finding.year ?? (own[0].year == null ? line.x[0] : null);
  const point = (y, name, colour, hollow) =>
    at == null || y == null ? [] : [{ kind: "points", x: [at], y: [y], name, colour, hollow, size: hollow ? 14 : 8 }];
  const doubted = line.y[line.x.indexOf(at)];
  return [
    line,
    ...others.map(([bound, rows]) => ({ ...curve(rows), name: named(bound), colour: "grey" })),
    ...point(doubted, "Value in question", "red", true),
    ...point(finding.expected, "Value expected", "green", false),
    ...(doubted == null && finding.year ? [{ kind: "rule", x: at, name: "Year in question", colour: "red" }] : []),
  ];
}

/** Hundreds of these would be slow as full plots. */
function thumbnail([line, ...rest]) {
  const marks = rest.filter((layer) => layer.kind === "points");
  const scale = (values, from, to) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return (value) => (high > low ? from + ((value - low) / (high - low)) * (to - from) : (from + to) / 2);
  };
  const rule = rest.find((layer) => layer.kind === "rule");
  const x = scale(rule ? [...line.x, rule.x] : line.x, 6, 154);
  const y = scale([line, ...marks].flatMap((layer) => layer.y).filter((value) => value != null), 42, 6);
  const steps = line.y.map((value, i) => {
    if (value == null) return "";
    return `${line.y[i - 1] == null ? "M" : "L"}${x(line.x[i]).toFixed(1)} ${y(value).toFixed(1)}h0`;
  });
  const stroke = (colour) => ({ fill: "none", stroke: COLOURS[colour], "stroke-width": 1.5, "stroke-linecap": "round" });
  const circle = (mark) => {
    const look = mark.hollow ? { r: 4.5, ...stroke(mark.colour) } : { r: 2.5, fill: COLOURS[mark.colour] };
    return svg("circle", { cx: x(mark.x[0]), cy: y(mark.y[0]), ...look });
  };
  const paths = [svg("path", { d: steps.join(""), ...stroke("blue") })];
  if (rule) paths.push(svg("path", { d: `M${x(rule.x)} 2V46`, ...stroke("red") }));
  return svg("svg", { viewBox: "0 0 160 48", "aria-hidden": "true" }, ...paths, ...marks.map(circle));
}

function plotFindings(report) {
  const dialog = byId("finding");
  for (const holder of all("[data-plot]")) {
    const finding = report[holder.dataset.plot][holder.dataset.row];
    const layers = evidence(report, finding);
    if (!layers) continue;
    const topic = topicOf(finding);
    const caption = words(areaName(report, finding.area), report.topics[topic].label, finding.age, finding.category, finding.year);
    const button = element("button", { type: "button", class: "thumbnail", "aria-label": `Plot ${caption}` }, thumbnail(layers));
    button.addEventListener("click", () => {
      byId("finding-title").textContent = caption;
      byId("finding-message").textContent = finding.message ?? `Accepted: ${finding.reason}`;
      dialog.showModal();
      drawFigure(byId("finding-figure"), figureOf(report, topic, caption, [{ layers }]));
    });
    holder.append(button);
  }
}

function filterFindings(form) {
  const { search, ...choices } = Object.fromEntries(new FormData(form));
  const rows = all("#findings-table tbody tr");
  for (const row of rows) {
    const chosen = Object.entries(choices).every(([name, value]) => !value || row.dataset[name].split(" ").includes(value));
    row.hidden = !chosen || !row.textContent.toLowerCase().includes(search.trim().toLowerCase());
  }
  byId("findings-count").textContent = `Showing ${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
}

for (const form of all("form.choices")) form.addEventListener("submit", (event) => event.preventDefault());
byId("findings-choices")?.addEventListener("input", (event) => filterFindings(event.currentTarget));
for (const button of all("[data-findings]")) {
  button.addEventListener("click", () => {
    const form = byId("findings-choices");
    form.reset();
    form.elements.check.value = button.dataset.findings;
    filterFindings(form);
    form.elements.check.focus({ preventScroll: true });
    form.scrollIntoView();
  });
}
reportLoaded.then((report) => {
  plotFindings(report);
  byId("download-findings")?.addEventListener("click", () => {
    const shown = all("#findings-table tbody tr:not([hidden]) [data-row]");
    const rows = shown.map((holder) => Object.values(report.findings[holder.dataset.row]));
    downloadCsv("findings.csv", [Object.keys(report.findings[0]), ...rows]);
  });
});

// Draws the figures of pages/figures.py. A figure's element has aria-busy until it is drawn.

// A packed library is loaded at once, since printing cannot wait for it. A served one, when needed.
let plotlyLoaded = document.querySelector("script#plotly") && loadPlotly();

/** A page holds the library packed, or says where it is served, or has loaded a shared copy. */
async function loadPlotly() {
  const source = document.getElementById("plotly");
  if (!source) return;
  if (!source.dataset.src) return document.head.append(element("script", {}, await unpack("plotly")));
  const script = element("script", { src: source.dataset.src });
  await new Promise((loaded) => document.head.append(Object.assign(script, { onload: loaded })));
}

/** Give each name a colour that it keeps in every panel. */
function coloured(panels) {
  const layers = panels.flatMap((panel) => panel.layers);
  const series = layers.filter((layer) => !layer.colour && ["line", "points"].includes(layer.kind));
  const names = distinct(series.map((layer) => layer.name));
  const free = Object.keys(COLOURS).filter((name) => !layers.some((layer) => layer.colour === name));
  const colourOf = (layer) => layer.colour ?? free[names.indexOf(layer.name) % free.length] ?? "grey";
  return panels.map(({ title, layers }) => ({
    title,
    layers: layers.map((layer) => ({ ...layer, colour: layer.kind === "shade" ? "grey" : colourOf(layer) })),
  }));
}

/** One layer of each name. */
function legendLayers(panels) {
  const named = panels.flatMap((panel) => panel.layers).filter((layer) => layer.name);
  return [...new Map(named.map((layer) => [layer.name, layer])).values()];
}

const symbolOf = (layer) => SYMBOLS[layer.symbol]?.[layer.hollow ? 1 : 0];

function legend(panels) {
  const entries = legendLayers(panels).map((layer) => {
    const band = layer.kind === "line" && layer.low;
    const looks = [layer.kind, band && "band", layer.dashed && "dashed", layer.hollow && "hollow"];
    const style = `--colour: ${COLOURS[layer.colour]}; --fill: ${tint(layer.colour)}`;
    const key = element("span", { class: `key ${looks.filter(Boolean).join(" ")}`, style });
    if (layer.symbol) key.dataset.symbol = symbolOf(layer);
    return element("li", {}, key, layer.name);
  });
  return entries.length ? element("ul", { class: "legend" }, ...entries) : null;
}

async function drawPlot(plot) {
  // A figure may be folded away again before its turn comes, and then has no size.
  const width = plot.clientWidth || document.querySelector("footer").clientWidth / plot.columns;
  const { layers, figure, height } = plot;
  plot.drawnWidth = width;
  const sized = { ...layout(layers, figure), width, height };
  await Plotly.react(plot, traces(layers, figure), sized, { displayModeBar: false });
  plot.style.setProperty("--shape", width / height);
  for (const svg of all(".main-svg", plot)) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
}

const resized = new ResizeObserver((entries) => {
  if (matchMedia("print").matches) return;
  for (const { target } of entries) {
    if (target.clientWidth && target.clientWidth !== target.drawnWidth) drawPlot(target);
  }
});

/** Draw a figure in `holder`, in place of whatever was there. */
async function drawFigure(holder, figure) {
  const panels = coloured(figure.panels);
  const columns = figure.columns ?? (panels.length === 4 ? 2 : Math.min(panels.length, 3));
  const height = figure.height ?? (columns > 1 ? 230 : 360);
  const grid = element("div", { class: "panels", style: `--columns: ${columns}; --height: ${height}px` });
  const plots = panels.map(({ title, layers }) => {
    const name = [title, figure.caption].filter(Boolean).join(": ");
    const plot = element("div", { class: "plot", role: "img", "aria-label": name });
    grid.append(element("div", { class: "panel" }, title ? element("p", {}, title) : null, plot));
    return Object.assign(plot, { layers, figure, columns, height });
  });
  clearFigure(holder);
  holder.append(...[legend(panels), grid].filter(Boolean));
  holder.setAttribute("aria-busy", "true");
  await (plotlyLoaded ??= loadPlotly());
  for (const plot of plots) {
    if (!plot.isConnected) return;
    await drawPlot(plot);
    resized.observe(plot);
    followLinks(plot);
  }
  if (grid.isConnected) holder.removeAttribute("aria-busy");
}

function followLinks(plot) {
  // A point without a link may lie right on top of one that has a link.
  const linkOf = ({ points: [{ x, y, customdata }] }) =>
    customdata ??
    plot.data.map((trace) => trace.customdata?.find((_, i) => trace.x[i] === x && trace.y[i] === y)).find(Boolean);
  plot.on("plotly_hover", (event) => plot.classList.toggle("pointing", Boolean(linkOf(event))));
  plot.on("plotly_unhover", () => plot.classList.remove("pointing"));
  plot.on("plotly_click", (event) => linkOf(event) && location.assign(linkOf(event)));
}

function clearFigure(holder) {
  for (const plot of all(".plot", holder)) resized.unobserve(plot);
  holder.replaceChildren();
  holder.removeAttribute("aria-busy");
}

/** A folded figure waits until it is unfolded or printed: a fit's page has hundreds. */
function drawUnfolded() {
  for (const holder of all("[data-figure]:empty")) {
    if (!holder.closest("details:not([open])")) drawFigure(holder, JSON.parse(holder.dataset.figure));
  }
}

drawUnfolded();
addEventListener("toggle", drawUnfolded, { capture: true });
addEventListener("beforeprint", drawUnfolded);

// From a panel of pages/figures.py to plotly's traces and layout.

// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS = {
  blue: "#0072b2", orange: "#e69f00", green: "#009e73", purple: "#cc79a7", sky: "#56b4e9",
  red: "#d55e00", black: "#1b2733", yellow: "#c9b900", grey: "#7b8791",
};
// Each symbol as a character for legends: filled, then hollow.
const SYMBOLS = {
  circle: "●○", square: "■□", diamond: "◆◇", "triangle-up": "▲△", "triangle-down": "▼▽", star: "★☆",
  cross: "✚✚", x: "✖✖",
};
const SEQUENTIAL = [[0, "#f3f6f8"], [1, "#0072b2"]];
const DIVERGING = [[0, "#d55e00"], [0.5, "#ffffff"], [1, "#0072b2"]];

function tint(colour) {
  const channels = COLOURS[colour].slice(1).match(/../g).map((pair) => parseInt(pair, 16));
  return `rgba(${channels}, 0.2)`;
}

/** Plotly reads tags in its labels. */
function label(text) {
  if (typeof text !== "string") return text;
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function hoverText({ x, y, low, high, name }, { percent }) {
  const show = (value) => (percent ? `${showNumber(value * 100)}%` : showNumber(value));
  return x.map((at, i) => {
    const range = low?.[i] == null ? "" : ` (${show(low[i])} to ${show(high[i])})`;
    return label(`${name ? `${name}, ` : ""}${at}: ${show(y[i])}${range}`);
  });
}

function scatter(layer, figure) {
  const text = hoverText(layer, figure);
  return { type: "scatter", x: layer.x.map(label), y: layer.y, customdata: layer.links, hovertext: text, hoverinfo: "text" };
}

/** One outline for each unbroken run of years. A run of one is drawn as a bar. */
function bands({ x, low, high, colour }) {
  const runs = [[]];
  x.forEach((_, i) => (low[i] == null || high[i] == null ? runs.push([]) : runs.at(-1).push(i)));
  return runs.filter((run) => run.length).map((run) => {
    const back = [...run].reverse();
    return {
      type: "scatter", mode: "lines", fill: "toself", fillcolor: tint(colour), hoverinfo: "skip",
      x: [...run, ...back].map((i) => label(x[i])),
      y: [...run.map((i) => low[i]), ...back.map((i) => high[i])],
      line: { width: run.length > 1 ? 0 : 8, color: tint(colour) },
    };
  });
}

const TRACES = {
  line(layer, figure) {
    const { y, colour } = layer;
    const alone = (i) => y[i - 1] == null && y[i + 1] == null;
    const size = (_, i) => (layer.symbol ? 7 : layer.markers || alone(i) ? 5 : 0);
    const line = {
      ...scatter(layer, figure),
      mode: "lines+markers",
      line: { color: COLOURS[colour], width: 2, dash: layer.dashed ? "5px,3px" : "solid" },
      marker: { size: y.map(size), symbol: layer.symbol ?? "circle", opacity: 1, line: { width: 0 } },
    };
    return [...(layer.low ? bands(layer) : []), line];
  },

  points(layer, figure) {
    const { y, low, high } = layer;
    const color = COLOURS[layer.colour];
    const apart = (ends) => ends.map((end, i) => (end == null ? null : Math.abs(end - y[i])));
    const points = { ...scatter(layer, figure), mode: "markers", cliponaxis: false };
    const size = layer.size ?? (layer.hollow ? 7 : 6);
    points.marker = { color, size, symbol: `${layer.symbol ?? "circle"}${layer.hollow ? "-open" : ""}` };
    if (layer.hollow) points.marker.line = { width: size > 10 ? 1 : 2 };
    if (low) points.error_y = { array: apart(high), arrayminus: apart(low), color, thickness: 1, width: 0 };
    return [points];
  },

  heatmap({ x, y, z, limits, diverging, decimals, label: title }) {
    const map = {
      type: "heatmap", x: x.map(label), y: y.map(label), z, xgap: 1, ygap: 1,
      colorscale: diverging ? DIVERGING : SEQUENTIAL,
      colorbar: { title: { text: label(title), side: "right" }, thickness: 12, outlinewidth: 0 },
      hovertemplate: "%{y}, %{x}: %{z:,.3~f}<extra></extra>", hoverongaps: false,
    };
    if (limits) [map.zmin, map.zmax] = limits;
    else if (diverging) map.zmid = 0;
    if (decimals != null) map.texttemplate = `%{z:,.${decimals}f}`;
    return [map];
  },

  // Unseen, but it keeps the rule within the axes.
  rule: ({ x, y }, _, first) => [{
    type: "scatter", mode: "markers", marker: { opacity: 0 }, hoverinfo: "skip",
    x: [x ?? label(first?.x[0])], y: [y ?? first?.y.find((value) => value != null)],
  }],

  shade: () => [],
};

const SHAPES = {
  rule: ({ x, y, colour }) => ({
    type: "line", line: { color: COLOURS[colour], width: 1.5, dash: "dot" },
    ...(x == null ? { xref: "paper", x0: 0, x1: 1, y0: y, y1: y } : { yref: "paper", y0: 0, y1: 1, x0: x, x1: x }),
  }),
  shade: ({ start, end, colour }) => ({
    type: "rect", layer: "below", fillcolor: tint(colour), line: { width: 0 },
    yref: "paper", y0: 0, y1: 1, x0: start, x1: end,
  }),
};

function layout(layers, figure) {
  const axis = (title) => ({
    title: { text: label(title ?? ""), standoff: 8, font: { size: 12 } },
    automargin: true, fixedrange: true, zeroline: false, gridcolor: "#e7ebee",
  });
  const xaxis = { ...axis(figure.x_label), showgrid: false, showline: true, ticks: "outside", linecolor: "#84919c" };
  const yaxis = { ...axis(figure.y_label), exponentformat: "none", separatethousands: true, ticklabelstandoff: 5 };
  const xs = distinct(layers.flatMap((layer) => (Array.isArray(layer.x) ? layer.x : [])));
  if (xs.some((x) => typeof x === "string")) xaxis.type = "category";
  else if (xs.every(Number.isInteger) && Math.max(...xs) - Math.min(...xs) < 8) xaxis.dtick = 1;
  if (layers.some((layer) => layer.kind === "heatmap")) {
    Object.assign(yaxis, { type: "category", autorange: "reversed", showgrid: false, dtick: 1 });
    if (xaxis.type) Object.assign(xaxis, { dtick: 1, title: {} });
  } else {
    Object.assign(yaxis, { type: figure.log ? "log" : "linear", rangemode: figure.from_zero ? "tozero" : "normal" });
    if (xaxis.type) xaxis.range = [-0.5, xs.length - 0.5];
    if (figure.log) Object.assign(yaxis, { minorloglabels: "complete", nticks: 6 });
    if (figure.percent) yaxis.tickformat = ".1~%";
    if (figure.y_range) yaxis.range = figure.log ? figure.y_range.map(Math.log10) : figure.y_range;
  }
  return {
    xaxis, yaxis, showlegend: false, hovermode: "closest",
    shapes: layers.filter((layer) => layer.kind in SHAPES).map((layer) => SHAPES[layer.kind](layer)),
    margin: { l: 10, r: 14, t: 10, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOURS.black },
    hoverlabel: { bgcolor: "white" },
  };
}

function traces(layers, figure) {
  const first = layers.find((layer) => Array.isArray(layer.x));
  return layers.flatMap((layer) => TRACES[layer.kind](layer, figure, first));
}

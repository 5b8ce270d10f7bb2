// Saving a figure as one image, with its caption and legend.

async function figureAsImage(figure, source) {
  const [width, edge, line, scale] = [1000, 20, 22, 2];
  const plots = all(".plot", figure);
  const key = legendLayers(plots);
  const canvas = element("canvas");
  const height = 2 * edge + line * (2 + key.length) + plots.reduce((sum, p) => sum + p.height + line, 0);
  Object.assign(canvas, { width: scale * (width + 2 * edge), height: scale * height });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(scale, scale);
  let y = edge;

  function write(text, { bold = false, colour = COLOURS.black, x = edge } = {}) {
    Object.assign(pen, { fillStyle: colour, font: `${bold ? "bold 16px" : "14px"} sans-serif` });
    pen.fillText(text, x, y + 16);
  }

  write(figure.querySelector("figcaption").textContent, { bold: true });
  for (const layer of key) {
    y += line;
    write(symbolOf(layer) ?? (layer.dashed ? "- -" : layer.hollow ? "○" : "—"), { colour: COLOURS[layer.colour] });
    write(layer.name, { x: edge + 26 });
  }
  y += line;
  for (const plot of plots) {
    write(plot.previousElementSibling?.textContent ?? "", { bold: true });
    const src = await Plotly.toImage(plot, { format: "png", width, height: plot.height, scale });
    const image = element("img", { src });
    await image.decode();
    pen.drawImage(image, edge, y + line, width, plot.height);
    y += plot.height + line;
  }
  write(`salmondb: ${source}`, { colour: COLOURS.grey });
  return canvas.toDataURL("image/png");
}

onClick("[data-image]", async ({ dataset }) => {
  const href = await figureAsImage(document.getElementById(dataset.image), dataset.name);
  element("a", { href, download: `${dataset.name}.png` }).click();
});

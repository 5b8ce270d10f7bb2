/** Make an element. Children are nodes or text, never markup. */
function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child != null));
  return node;
}

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const distinct = (values) => [...new Set(values)];

const WHOLE = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const FOUR_FIGURES = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 4 });

/** A number as people read it: whole above a thousand, else to four figures. */
function showNumber(value) {
  if (value == null) return "–";
  return (Math.abs(value) >= 1000 ? WHOLE : FOUR_FIGURES).format(value);
}

/** The text that `pack` in shell.py put into an element. */
function unpack(id) {
  const packed = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(packed.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = packed.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

addEventListener("beforeprint", () => {
  const folded = all("details.printed:not([open])");
  for (const details of folded) details.open = true;
  const fold = () => folded.forEach((details) => (details.open = false));
  addEventListener("afterprint", fold, { once: true });
});

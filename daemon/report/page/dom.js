// Building elements. Text enters the page only as text nodes and attributes, never as markup.

const byId = (id) => document.getElementById(id);

/** Children may be nodes, texts, nested arrays, or false, null and undefined for nothing. */
function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

function furnish(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return fill(node, children);
}

function html(tag, attributes = {}, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const chip = (tone, text) => html("span", { class: `chip ${tone}` }, text);

function figure(title, subtitle, ...body) {
  const caption = html("figcaption", {}, title, subtitle && html("small", {}, subtitle));
  return html("figure", {}, caption, body);
}

const MULTIPLES_GAP = 20;

function columnWidth(parent, columns) {
  return Math.max(80, Math.floor((parent.clientWidth - MULTIPLES_GAP * (columns - 1)) / columns));
}

/** Adds a grid of `draw(item, width)` to `parent`, which must be on the page. */
function multiples(parent, items, leastWidth, draw) {
  const grid = parent.appendChild(html("div", { class: "multiples" }));
  const fitting = Math.max(1, Math.floor((grid.clientWidth + MULTIPLES_GAP) / (leastWidth + MULTIPLES_GAP)));
  const rows = Math.max(1, Math.ceil(items.length / fitting));
  const columns = Math.max(Math.ceil(items.length / rows), Math.min(fitting, 2));
  const width = columnWidth(grid, columns);
  grid.style.setProperty("--columns", columns);
  fill(grid, items.map((item) => draw(item, width)));
}

const openFolds = new Set();

/** Adds a fold whose content is drawn when it is first opened. It stays open through a redraw. */
function fold(parent, id, title, draw) {
  const body = html("div");
  const node = parent.appendChild(html("details", { class: "more" }, html("summary", {}, title), body));
  const update = () => {
    openFolds[node.open ? "add" : "delete"](id);
    if (node.open && !body.firstChild) draw(body);
  };
  node.open = openFolds.has(id);
  node.addEventListener("toggle", update);
  update();
}

/** The same grid, with all but the first `most` items in a fold. */
function foldedMultiples(parent, id, items, most, leastWidth, draw) {
  multiples(parent, items.slice(0, most), leastWidth, draw);
  if (items.length > most)
    fold(parent, id, `${items.length - most} more`, (body) => multiples(body, items.slice(most), leastWidth, draw));
}

/** An entry of a key: a small picture, and what it means. */
function keyEntry(meaning, ...marks) {
  return html("span", {}, svg("svg", { width: 20, height: 12, "aria-hidden": true }, marks), meaning);
}

const keyLine = (style) => svg("path", { d: "M1 6h18", class: style });
const keyArea = (style) => svg("rect", { width: 20, height: 12, class: style });

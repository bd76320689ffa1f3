// Axes, and the marks that go between them.

const linear = ([from, to], [start, end]) => (value) => start + ((value - from) / (to - from)) * (end - start);
const pixel = (value) => Math.round(10 * value) / 10;
const LETTER_WIDTH = 6.2;

function xLabels(ticks, toX, baseline, width) {
  let taken = -Infinity;
  return ticks.map(([value, label]) => {
    const half = (label.length * LETTER_WIDTH) / 2;
    const x = clamp(toX(value), half, width - half);
    if (x - half < taken + 4) return null;
    taken = x + half;
    return [
      svg("path", { class: "axis", d: `M${pixel(toX(value))} ${baseline}v4` }),
      svg("text", { x, y: baseline + 15, "text-anchor": "middle" }, label),
    ];
  });
}

function yLabels(ticks, toY, left) {
  return ticks.map(([value, label]) => svg("text", { x: left - 6, y: toY(value) + 4, "text-anchor": "end" }, label));
}

/**
 * `x` and `y` are ranges. With `time`, x is in seconds; with `downward`, y grows downward; with
 * `bare`, y has no labels. `label` is for those who cannot see it.
 */
function chart({ width, height, x, y, label, time, downward, bare }) {
  const [top, bottom] = [6, height - 20];
  const yTicks = bare ? [] : numberTicks(y, (bottom - top) / 22);
  const left = bare ? 1 : 8 + LETTER_WIDTH * Math.max(4, ...yTicks.map(([, text]) => text.length));
  const right = width - 4;
  const toX = linear(x, [left, right]);
  const toY = linear(y, downward ? [top, bottom] : [bottom, top]);
  const area = { x: left, y: top, width: right - left, height: bottom - top };
  const marks = svg("svg", { ...area, viewBox: Object.values(area).join(" ") });
  const node = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    svg("path", { class: "grid", d: yTicks.map(([value]) => `M${left} ${pixel(toY(value))}H${right}`).join("") }),
    svg("path", { class: "axis", d: `M${left} ${bottom}H${right}` }),
    yLabels(yTicks, toY, left),
    xLabels((time ? timeTicks : numberTicks)(x, Math.max(area.width / 48, 3)), toX, bottom, width),
    marks);
  return { node, x, y, ...pen(marks, toX, toY, x, y) };
}

/** Draws into `parent`. Points are [x, y], and those that are not finite are passed over. */
function pen(parent, toX, toY, x, y) {
  const path = (style, d) => parent.appendChild(svg("path", { class: style, d }));
  const places = (points) => points.filter((point) => point.every(Number.isFinite))
    .map(([px, py]) => `${pixel(toX(px))} ${pixel(toY(py))}`);
  const joined = (points) => places(points).map((place, i) => (i ? "L" : "M") + place).join("");
  const closed = (points) => joined(points).replace(/.+/, "$&Z");
  const stamp = (shape) => (points, style) => path(style, places(points).map((place) => `M${place}${shape}`).join(""));
  return {
    toX,
    toY,
    line: (points, style = "line") => path(style, joined(points)),
    area: (points, style) => path(style, closed(points)),
    areas: (shapes, style) => path(style, shapes.map(closed).join("")),
    level: (value, style) => path(style, joined([[x[0], value], [x[1], value]])),
    upright: (value, style) => path(style, joined([[value, y[0]], [value, y[1]]])),
    dots: stamp("h0"),
    rings: stamp("m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"),
    crosses: stamp("m-2.5-2.5l5 5m0-5l-5 5"),
    flags: stamp("m-4 0h8l-4 7z"),
  };
}

/** Rows are {at, band, sound}. */
function drawBand(plot, rows) {
  const edge = (which) => rows.map(({ at, band }) => [at, band[which]]);
  if (rows.length === 1) plot.line([...edge(1), ...edge(2)], "line thin");
  plot.area([...edge(1), ...edge(2).reverse()], "band");
  plot.line(edge(0));
}

/** Marks each survey where there is room, and always the poor ones: at the edge, if beyond it. */
function drawSurveys(plot, rows) {
  const FEW = 20;
  const points = (sound) => rows.filter((row) => row.sound === sound).map(({ at, band }) => [at, clamp(band[0], ...padded(plot.y, -0.04, 0))]);
  if (rows.length <= FEW) plot.dots(points(true), "dots");
  plot.rings(points(false), "poor");
}

/** The outline of a density, as points whose area is 1. */
function densityPoints({ lower, upper, mass }) {
  const step = (upper - lower) / mass.length;
  const total = mass.reduce((sum, each) => sum + each, 0);
  const middles = Array.from(mass, (each, bin) => [lower + (bin + 0.5) * step, each / total / step]);
  return [[lower, 0], ...middles, [upper, 0]];
}

/** Where a pointer is, in the units of the SVG element's viewBox. */
function pointerPlace(node, event) {
  const box = node.getBoundingClientRect();
  const zoom = node.viewBox.baseVal.width / box.width;
  return [(event.clientX - box.left) * zoom, (event.clientY - box.top) * zoom];
}

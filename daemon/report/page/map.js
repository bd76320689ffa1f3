// A picture of cells with depth downward: a canvas of one pixel for each, under its axes and marks.

const MAP_MARGINS = { left: 30, right: 6, top: 9, bottom: 20 };

/** The columns of maps, and the size of each, that show `count` of them largest at true aspect. */
function arrangeMaps(parent, grid, count, mostRoom = 680) {
  const [LEAST_COLUMN, LEAST_WIDTH, MOST_HEIGHT, FLAT_HEIGHT] = [140, 70, 1200, 170];
  const aspect = grid.columns / grid.rows;
  const room = clamp(innerHeight - 190, 480, mostRoom);
  const choices = [count, 2, 1].map((columns) => {
    const across = columnWidth(parent, columns) - MAP_MARGINS.left - MAP_MARGINS.right;
    const rows = Math.ceil(count / columns);
    const fits = columns === 1 || columnWidth(parent, columns) >= LEAST_COLUMN;
    /* Tall pictures in two rows would be slivers if both had to fit on one screen. */
    const down = Math.max(room / rows, columns === 2 && aspect < 0.5 ? 0.75 * room : FLAT_HEIGHT);
    return { columns, across, width: fits ? Math.min(across, down * aspect) : 0 };
  });
  const best = choices.reduce((one, other) => (other.width > 1.6 * one.width ? other : one));
  const width = Math.min(best.across, Math.max(best.width, Math.min(LEAST_WIDTH, MOST_HEIGHT * aspect)));
  return { columns: best.columns, across: best.across, width, height: width / aspect };
}

function mapAxes(frame, toX, toY, size, width) {
  const { left, top } = MAP_MARGINS;
  const depthTicks = numberTicks(frame.depth, size.height / 45);
  const ticks = frame.ticks ?? numberTicks(frame.x, size.width / 40);
  return [
    svg("rect", { class: "axis", x: left, y: top, width: size.width, height: size.height }),
    svg("path", { class: "axis", d: depthTicks.map(([value]) => `M${left} ${pixel(toY(value))}h-4`).join("") }),
    yLabels(depthTicks, toY, left),
    xLabels(ticks, toX, top + size.height, width),
  ];
}

/** `frame` has the ranges `x` and `depth`, `columns` and `rows`, and perhaps its own `ticks` of x. */
function makeMap(frame, size) {
  const { left, right, top, bottom } = MAP_MARGINS;
  const [width, height] = [left + size.width + right, top + size.height + bottom];
  const toX = linear(frame.x, [left, left + size.width]);
  const toY = linear(frame.depth, [top, top + size.height]);
  const canvas = html("canvas", { width: frame.columns, height: frame.rows, "aria-hidden": true });
  const share = (length, all) => `${(100 * length) / all}%`;
  Object.assign(canvas.style, {
    left: share(left, width), top: share(top, height), width: share(size.width, width), height: share(size.height, height),
  });
  const [marks, cursor] = [svg("g"), svg("g")];
  const overlay = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "aria-hidden": true },
    mapAxes(frame, toX, toY, size, width), marks, cursor);
  const picture = html("div", { class: "map", role: "img" }, canvas, overlay);
  picture.style.width = `${width}px`;
  const [caption, key] = [html("figcaption"), html("div")];
  return {
    node: html("figure", {}, caption, picture, key),
    picture, marks, cursor, toX, toY,
    pen: pen(marks, toX, toY, frame.x, frame.depth),

    /** `colour(cell)` gives red, green and blue. It clears the marks. */
    paint({ title, subtitle, scale, ends, colour }) {
      const image = new ImageData(frame.columns, frame.rows);
      for (let cell = 0; cell < frame.columns * frame.rows; cell++)
        image.data.set([...colour(cell), 255], 4 * (cellRow(frame, cell) * frame.columns + cellColumn(frame, cell)));
      canvas.getContext("2d").putImageData(image, 0, 0);
      picture.setAttribute("aria-label", `${title}, ${subtitle}`);
      fill(caption, title, html("small", {}, subtitle));
      fill(key, legend(scale, left, clamp(size.width, Math.min(110, size.across), 260), ends));
      fill(marks);
    },

    /** The [x, depth] under a pointer. */
    place(event) {
      const [x, y] = pointerPlace(overlay, event);
      return [linear([left, left + size.width], frame.x)(x), linear([top, top + size.height], frame.depth)(y)];
    },
  };
}

const sectionFrame = (grid) => ({ ...grid, x: gridWidth(grid), depth: gridDepth(grid) });

function mapGrid(parent, size, maps) {
  const node = html("div", { class: "multiples" }, maps.map((map) => map.node));
  node.style.setProperty("--columns", size.columns);
  fill(parent, node);
}

const boxCorners = ([left, right], [top, bottom]) => [[left, top], [right, top], [right, bottom], [left, bottom]];

/** Names it only where the name fits. */
function labelBox(map, name, x, depth) {
  const [left, top] = [map.toX(x[0]), map.toY(depth[0])];
  if (5.4 * name.length + 8 < map.toX(x[1]) - left && map.toY(depth[1]) - top > 14)
    map.marks.append(svg("text", { class: "label", x: left + 5, y: top + 12 }, name));
}

function drawZoneBoxes(map, zones, named) {
  for (const style of ["halo", "outline"]) map.pen.areas(zones.map(({ x, depth }) => boxCorners(x, depth)), style);
  if (!named) return;
  const taken = new Set();
  for (const { name, x, depth } of zones) {
    const corner = `${Math.round(map.toX(x[0]) / 20)} ${Math.round(map.toY(depth[0]) / 12)}`;
    if (!taken.has(corner)) labelBox(map, name, x, depth);
    taken.add(corner);
  }
}

function drawCursor(map, x, depth) {
  const LEAST_SIDE = 7;
  const [width, height] = [map.toX(x[1]) - map.toX(x[0]), map.toY(depth[1]) - map.toY(depth[0])].map((side) => Math.max(side, LEAST_SIDE));
  const box = { x: map.toX((x[0] + x[1]) / 2) - width / 2, y: map.toY((depth[0] + depth[1]) / 2) - height / 2, width, height };
  fill(map.cursor, svg("rect", { ...box, class: "cursor wide" }), svg("rect", { ...box, class: "cursor" }));
}

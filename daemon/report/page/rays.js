// What the picks' geometry shows: where the boreholes are, and where rays cross.

/** The length of the kept picks' straight rays in each cell, in metres. */
function rayCoverage(detail) {
  if (detail.coverage) return detail.coverage;
  const STEPS_IN_CELL = 3;
  const { grid, rays: { txX, txDepth, rxX, rxDepth, outliers } } = detail;
  /* A ray along an edge must not be lost to rounding. */
  const [[left, right], [top, bottom]] = [gridWidth(grid), gridDepth(grid)].map((range) => padded(range, 1e-4));
  const dropped = new Set(outliers);
  const lengths = new Float64Array(grid.columns * grid.rows);
  for (let i = 0; i < txX.length; i++) {
    const [across, down] = [rxX[i] - txX[i], rxDepth[i] - txDepth[i]];
    const length = Math.hypot(across, down);
    const steps = dropped.has(i) ? 0 : Math.ceil((STEPS_IN_CELL * length) / grid.cell);
    for (let step = 0.5; step < steps; step++) {
      const x = txX[i] + (across * step) / steps;
      const depth = txDepth[i] + (down * step) / steps;
      if (x >= left && x <= right && depth >= top && depth <= bottom) lengths[cellAt(grid, x, depth)] += length / steps;
    }
  }
  return (detail.coverage = lengths);
}

/**
 * Hatches the cells that no ray comes near. A wave samples ground on both sides of its ray, so a
 * fine grid is not hatched between close rays.
 */
function drawUnlit(map, detail) {
  const NEAR_M = 0.25;
  const { grid } = detail;
  const lengths = rayCoverage(detail);
  const reach = Math.floor(NEAR_M / grid.cell + 1e-6);
  const isLit = (column, row) => lengths
    .subarray(column * grid.rows + Math.max(row - reach, 0), column * grid.rows + Math.min(row + reach + 1, grid.rows))
    .some((length) => length > 0);
  const [toX, toY] = [(column) => pixel(map.toX(grid.left + column * grid.cell)), (row) => pixel(map.toY(grid.top + row * grid.cell))];
  detail.unlit ??= sequence(lengths.length).map((cell) => [cellColumn(grid, cell), cellRow(grid, cell)])
    .filter(([column, row]) => !isLit(column, row));
  const d = detail.unlit.map(([column, row]) => `M${toX(column)} ${toY(row)}H${toX(column + 1)}V${toY(row + 1)}H${toX(column)}Z`);
  map.marks.append(svg("path", { class: "unlit", d: d.join("") }));
}

/** The line through the antennas at the left end of the rays, and that at the right end. */
function boreholes(detail) {
  const { txX, txDepth, rxX, rxDepth } = detail.rays;
  const holes = [new Map(), new Map()];
  for (let i = 0; i < txX.length; i++) {
    const side = Number(txX[i] > rxX[i]);
    holes[side].set(txDepth[i], txX[i]);
    holes[1 - side].set(rxDepth[i], rxX[i]);
  }
  return holes.map((hole) => [...hole].sort(([one], [other]) => one - other).map(([depth, x]) => [x, depth]));
}

function drawBoreholes(map, detail) {
  const [top, bottom] = gridDepth(detail.grid);
  detail.holes ??= boreholes(detail).map((hole) => hole.map(([x, depth]) => [x, clamp(depth, top, bottom)]));
  for (const hole of detail.holes) map.pen.line(hole, "hole");
}

function drawDroppedRays(map, { rays }) {
  for (const i of rays.outliers.slice(0, MOST_POINTS))
    map.pen.line([[rays.txX[i], rays.txDepth[i]], [rays.rxX[i], rays.rxDepth[i]]], "dropped");
}

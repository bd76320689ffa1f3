// The chosen cell: its distributions at the chosen survey, and its history.

function cellRows(quantity) {
  const { panel, cell } = view;
  return panel.detailed.map((index) => {
    const { at, sound } = panel.epochs[index];
    return { at, sound, band: cellBand(detailOf(panel, index)[quantity], cell) };
  });
}

/** The axis spans the cell's whole history, so that the curve moves with the slider. */
function densityChart(quantity, width) {
  const { panel, cell, threshold } = view;
  const cells = detailOf(panel, view.epoch)[quantity];
  const density = cellDensity(cells, cell);
  const title = `${QUANTITY_NAMES[quantity]}: ${bandText(cellBand(cells, cell), quantity)}`;
  if (!(density.upper > density.lower)) return figure(title, "It is 0 at the baseline, by definition.");
  const points = densityPoints(density);
  const x = padded(extent([density.lower, density.upper, ...cellRows(quantity).flatMap((row) => (row.sound ? row.band : []))]), 0.04);
  const y = [0, 1.08 * extent(points.map(([, height]) => height))[1]];
  const plot = chart({ width, height: 116, x, y, bare: true, label: `Probability density of ${title}` });
  plot.area(points, "band");
  plot.line(points);
  if (threshold.of !== quantity) return figure(title, "probability density", plot.node);
  plot.upright(threshold.level, "limit");
  return figure(title, `below ${short(threshold.level)}: ${chanceText(chanceBelow(density, threshold.level))}`, plot.node);
}

function cellHistoryChart(quantity, width) {
  const { panel, threshold } = view;
  const rows = cellRows(quantity);
  const title = `History of ${QUANTITY_NAMES[quantity].toLowerCase()}`;
  const label = `${title}: from ${bandText(rows[0].band, quantity)} to ${bandText(rows.at(-1).band, quantity)}`;
  const y = padded(extent(trusted(rows).flatMap((row) => row.band)), 0.08, 0.01);
  const plot = chart({ width, height: 116, x: campaignSpan(panel), y, time: true, label });
  if (quantity === "change") plot.level(0, "axis");
  if (threshold.of === quantity) plot.level(threshold.level, "limit");
  plot.upright(panel.epochs[view.epoch].at, "now");
  drawBand(plot, trusted(rows));
  drawSurveys(plot, rows);
  return figure(title, "mean and 90\u00a0% interval", plot.node);
}

function cellPlace() {
  const { panel: { grid, isStation }, cell } = view;
  const depth = `${metres(grid.top + (cellRow(grid, cell) + 0.5) * grid.cell)}\u00a0m deep`;
  return isStation ? depth : `x\u00a0${metres(grid.left + (cellColumn(grid, cell) + 0.5) * grid.cell)}\u00a0m, ${depth}`;
}

/** `words` takes a band and its quantity. */
function cellText(words) {
  const detail = detailOf(view.panel, view.epoch);
  const told = (quantity) => `${QUANTITY_NAMES[quantity].toLowerCase()} ${words(cellBand(detail[quantity], view.cell), quantity)}`;
  return `${cellPlace()}: ${quantitiesOf(view.panel).map(told).join(", ")}`;
}

function drawCell() {
  fill(byId("cell-title"), `Cell at ${cellPlace()}`);
  fill(byId("cell-brief"), cellText((band, quantity) => bandTexts(band, quantity).mean));
  const kinds = view.panel.epochs.length > 1 ? [densityChart, cellHistoryChart] : [densityChart];
  const charts = kinds.flatMap((draw) => quantitiesOf(view.panel).map((quantity) => [draw, quantity]));
  multiples(fill(byId("cell-charts")), charts, 220, ([draw, quantity], width) => draw(quantity, width));
}

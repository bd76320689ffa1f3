// Residuals: each pick's time less the time that the posterior predicts.

const MOST_POINTS = 10000;

/** Every outlier, and an even share of the others. */
function residualPicks(rays) {
  const dropped = new Set(rays.outliers);
  const kept = sequence(rays.residual.length).filter((i) => !dropped.has(i));
  const every = Math.ceil(kept.length / MOST_POINTS);
  const reach = rounded([0, 1.15 * quantile(kept.map((i) => Math.abs(rays.residual[i])), 0.995) || 1])[1];
  return { kept, every, reach, drawn: kept.filter((_, n) => n % every === 0), dropped: rays.outliers.slice(0, MOST_POINTS) };
}

/** The median in each of some equal spans of x, where it has a few points. */
function medianLine(points, [least, most]) {
  const [SPANS, FEWEST] = [24, 3];
  const groups = sequence(SPANS).map(() => []);
  for (const point of points) groups[clamp(Math.floor((SPANS * (point[0] - least)) / (most - least)), 0, SPANS - 1)].push(point);
  return groups.filter((group) => group.length >= FEWEST).map((group) => [0, 1].map((axis) => quantile(group.map((point) => point[axis]), 0.5)));
}

function residualChart(rays, picks, [title, subtitle, along], width) {
  const FEW = 200;
  const x = padded(extent(sequence(rays.residual.length).map(along)), 0.03, 1);
  const plot = chart({ width, height: 190, x, y: padded([-picks.reach, picks.reach], 0.04), label: `Residuals ${title.toLowerCase()}` });
  const points = (indices) => indices.map((i) => [along(i), clamp(rays.residual[i], -picks.reach, picks.reach)]);
  plot.level(0, "axis");
  plot.dots(points(picks.drawn), picks.drawn.length > FEW ? "dots cloud" : "dots sparse");
  plot.line(medianLine(points(picks.kept), x), "line ink");
  plot.crosses(points(picks.dropped), "dropped");
  return figure(title, subtitle, plot.node);
}

/** The usual distance between an antenna's places, or one that can be seen. */
function antennaStep(depths) {
  const MOST_STEPS = 60;
  const places = [...new Set(Array.from(depths, (depth) => depth.toFixed(2)))].map(Number).sort((one, other) => one - other);
  const usual = quantile(places.slice(1).map((depth, i) => depth - places[i]), 0.5) ?? 1;
  return Math.max(usual, (places.at(-1) - places[0]) / MOST_STEPS);
}

function residualMatrix(rays, picks, width) {
  const SHADES = 13;
  const [across, down] = [rays.rxDepth, rays.txDepth].map(antennaStep);
  const widened = ([least, most], step) => [least - step / 2, most + step / 2];
  const [x, y] = [widened(extent(rays.rxDepth), across), widened(extent(rays.txDepth), down)];
  const plot = chart({ width, height: 162, x, y, downward: true, label: "Residuals by transmitter and receiver" });
  const scale = { colours: "change", range: [-picks.reach, picks.reach] };
  const point = (i) => [rays.rxDepth[i], rays.txDepth[i]];
  const shadeOf = (i) => clamp(Math.floor(linear(scale.range, [0, SHADES])(rays.residual[i])), 0, SHADES - 1);
  const box = ([rx, tx]) => boxCorners(widened([rx, rx], across), widened([tx, tx], down));
  for (const shade of sequence(SHADES)) {
    const { style } = plot.areas(picks.drawn.filter((i) => shadeOf(i) === shade).map(point).map(box), "tiles");
    style.fill = cssColour(colourOf(scale, linear([0, SHADES], scale.range)(shade + 0.5)));
  }
  plot.crosses(picks.dropped.map(point), "dropped");
  return figure("By both", "transmitter down, receiver across", plot.node, legend(scale, 33, Math.min(width - 37, 260)));
}

function drawResiduals(parent, { rays }) {
  const picks = residualPicks(rays);
  const thinned = picks.every > 1 ? ` One pick in ${picks.every} is drawn.` : "";
  const body = qualityCard(parent, "Residuals", `Picked less predicted time, in ns. A trend shows an error that the model has not explained.${thinned}`);
  const angle = (i) => (Math.atan2(rays.rxDepth[i] - rays.txDepth[i], Math.abs(rays.rxX[i] - rays.txX[i])) * 180) / Math.PI;
  const charts = [
    ["By transmitter", "its depth, m", (i) => rays.txDepth[i]],
    ["By receiver", "its depth, m", (i) => rays.rxDepth[i]],
    ["By angle", "degrees below level", angle],
    null,
  ];
  multiples(body, charts, 230, (each, width) => (each ? residualChart(rays, picks, each, width) : residualMatrix(rays, picks, width)));
  body.append(html("p", { class: "key" },
    keyEntry("median", keyLine("line ink")),
    picks.dropped.length > 0 && keyEntry(`dropped as an outlier; at the edge if beyond it`, svg("path", { d: "M7 3l6 6m0-6l-6 6", class: "dropped" }))));
}

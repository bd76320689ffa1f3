// What a geophysicist needs to judge the chosen survey's inversion.

/** Adds a card, and gives its body. */
function qualityCard(parent, title, note) {
  const body = html("div");
  parent.append(html("section", { class: "card" }, html("h3", {}, title), html("p", { class: "note" }, note), body));
  return body;
}

function drawFigures(parent, epoch, { figures, waveform }) {
  const ns = (value) => value !== null && `${fixed(value, 2)} ns`;
  const entries = [
    ["Method", figures.method],
    ["Converged", epoch.converged ? "Yes" : "No", epoch.converged ? "good" : "bad"],
    [waveform ? "Samples" : "Picks", whole(epoch.picks)],
    ["Dropped", !waveform && whole(epoch.dropped)],
    ["Misfit (rms)", ns(epoch.rms)],
    ["Misfit", waveform && `${fixed(100 * epoch.misfit, 1)} %`],
    ["Noise (sd)", ns(figures.noise)],
    ["Time zero", ns(epoch.timeZero)],
    ["Effective draws", figures.ess !== null && whole(Math.round(figures.ess))],
    ["R-hat", figures.rhat !== null && fixed(figures.rhat, 3)],
  ].filter(([, value]) => value);
  const list = entries.map(([name, value, tone = ""]) => html("div", {}, html("dt", {}, name), html("dd", { class: tone }, value)));
  parent.append(html("div", { class: "card" }, html("dl", { class: "figures" }, list),
    figures.warnings && html("p", { class: "notice" }, sentence(figures.warnings))));
}

function drawImages(parent, detail) {
  const body = qualityCard(parent, "Images and coverage",
    "SIRT is the straight-ray image, with no uncertainty. Features that few rays cross come mostly from the prior.");
  const { scales, panel } = view;
  const sirt = unpack(detail.sirt);
  const lengths = rayCoverage(detail);
  scales.coverage ??= { colours: "uncertainty", range: rounded([0, quantile(rayCoverage(detailOf(panel, panel.epochs.length - 1)), 0.99) || 1]) };
  const layers = [
    ["Posterior", `mean moisture, ${UNIT}`, scales.theta, (cell) => detail.theta.mean[cell]],
    ["SIRT", `moisture, ${UNIT}`, scales.theta, (cell) => sirt[cell]],
    ["Ray coverage", "metres of ray in a cell", scales.coverage, (cell) => lengths[cell]],
  ];
  const outliers = detail.rays.outliers.length;
  if (outliers) layers.push(["Dropped picks", counted(outliers, "outlier"), scales.coverage, () => 0]);
  const size = arrangeMaps(body, detail.grid, layers.length, 520);
  const maps = layers.map(([title, subtitle, scale, value]) => {
    const map = makeMap(sectionFrame(detail.grid), size);
    map.paint({ title, subtitle, scale, colour: (cell) => colourOf(scale, value(cell)) });
    drawBoreholes(map, detail);
    return map;
  });
  if (outliers) {
    drawDroppedRays(maps.at(-1), detail);
    maps.at(-1).node.querySelector(".legend").remove();
  }
  mapGrid(body, size, maps);
}

function campaignChart([title, subtitle, name, leastSpan], width) {
  const { panel } = view;
  const rows = panel.epochs.map((epoch) => ({ at: epoch.at, sound: epoch.sound, band: [epoch[name] ?? NaN] }));
  const [least, most] = extent(rows.map((row) => row.band[0]));
  const y = padded([Math.min(least, 0), Math.max(most, Math.min(least, 0) + leastSpan, 0)], 0.08);
  const plot = chart({ width, height: 140, x: campaignSpan(panel), y, time: true, label: `${title} lies between ${short(least)} and ${short(most)}` });
  plot.upright(panel.epochs[view.epoch].at, "now");
  plot.line(rows.map(({ at, band }) => [at, band[0]]));
  drawSurveys(plot, rows);
  return figure(title, subtitle, plot.node);
}

function drawCampaign(parent) {
  const { epochs, isStation } = view.panel;
  const ofFit = isStation ? [["Misfit", "of the envelope, as a share", "misfit", 0.05]]
    : [["Misfit", "rms, ns", "rms", 0.1], ["Dropped picks", "outliers and impossible picks", "dropped", 4]];
  const charts = [["Time zero", "ns", "timeZero", 0.1], ...ofFit].filter(([, , name]) => epochs.some((epoch) => epoch[name] !== null));
  const body = qualityCard(parent, "Over the campaign", isStation ? "A leap in misfit shows that the ground or the antenna no longer matches the model."
    : "A drift of time zero can pass for a change of moisture.");
  multiples(body, charts, 230, campaignChart);
  if (epochs.some((epoch) => !epoch.sound)) body.append(html("p", { class: "key" }, keyPoor()));
}

function drawQuality() {
  const detail = detailOf(view.panel, view.epoch);
  const parent = byId("quality");
  /* While it is empty the page would shrink, and the reader's place be lost. */
  parent.style.minHeight = `${parent.offsetHeight}px`;
  fill(parent);
  drawFigures(parent, view.panel.epochs[view.epoch], detail);
  if (detail.waveform) drawWaveform(parent, detail);
  if (detail.rays && detail.sirt) drawImages(parent, detail);
  if (detail.rays) drawResiduals(parent, detail);
  if (view.panel.epochs.length > 1) drawCampaign(parent);
  if (detail.parameters.length) drawParameters(parent, detail);
  if (detail.chains) drawChains(parent, detail);
  parent.style.minHeight = "";
}

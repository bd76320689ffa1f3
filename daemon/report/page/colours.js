// Colour scales. Their tables and the rule of fading are those of colour.c.

/** The ends come from every epoch's summary, so they do not move with the slider. */
function panelScales(panel) {
  const reach = (name) => extent(trusted(panel.epochs).flatMap((epoch) => epoch.cells[name]));
  const largest = (name, least) => rounded([0, Math.max(least, ...reach(name).map(Math.abs))])[1];
  /* Where nothing has changed, a scale that fitted the noise would paint it boldly. */
  const change = largest("change", 0.01);
  return {
    theta: { colours: "moisture", range: rounded(padded(reach("theta"), 0, 0.04)) },
    change: { colours: "change", range: [-change, change] },
    thetaSd: { colours: "uncertainty", range: [0, largest("thetaSd", 0.001)] },
    changeSd: { colours: "uncertainty", range: [0, largest("changeSd", 0.001)] },
    chance: { colours: "probability", range: [0, 1] },
  };
}

const blend = (from, to, share) => from.map((byte, i) => byte + (to[i] - byte) * share);
const cssColour = (bytes) => `rgb(${bytes.map(Math.round).join(" ")})`;

/** With an `sd`, the colour fades as the 90 % interval fills the scale. */
function colourOf({ colours, range: [least, most] }, value, sd = 0) {
  const SDS_IN_INTERVAL = 3.29;
  const { [colours]: table, unknown, doubt } = site.colours;
  if (!Number.isFinite(value)) return unknown;
  const position = clamp((value - least) / (most - least), 0, 1) * (table.length - 1);
  const pure = blend(table[Math.floor(position)], table[Math.ceil(position)], position % 1);
  const fading = ((SDS_IN_INTERVAL * sd) / (most - least) - doubt[0]) / (doubt[1] - doubt[0]);
  return fading > 0 ? blend(pure, unknown, Math.min(fading, 1)) : pure;
}

/** `ends` may replace the labels. */
function legend(scale, left, width, ends) {
  const [least, most] = scale.range;
  const stops = site.colours[scale.colours].filter((_, i) => i % 4 === 0).map(cssColour);
  const labels = ends ?? (least === -most ? [short(least), "0", `+${short(most)}`] : [short(least), short(most)]);
  const bar = html("div", { class: "bar" });
  bar.style.background = `linear-gradient(to right, ${stops.join()})`;
  const node = html("div", { class: "legend", role: "img", "aria-label": `Colour scale from ${labels[0]} to ${labels.at(-1)}` },
    bar, html("div", { class: "ends" }, labels.map((label) => html("span", {}, label))));
  Object.assign(node.style, { marginLeft: `${left}px`, width: `${width}px` });
  return node;
}

// What the reader has chosen, and the controls that choose it. The address keeps the choice, so
// that it survives a reload and can be sent to a colleague.

const view = { panel: null, scales: null, epoch: 0, cell: 0, history: "change", threshold: null };

/** Calls `action` once things have been quiet for a moment. */
function whenQuiet(action, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

const redrawQualitySoon = whenQuiet(() => drawQuality(), 150);

/* The last survey is not named, so that a reload shows a newer one. */
const rememberSoon = whenQuiet(() => {
  const { panel, epoch, cell, threshold } = view;
  const choice = new URLSearchParams({ panel: panel.name, cell, history: view.history, ...threshold });
  if (epoch < panel.epochs.length - 1) choice.set("at", panel.epochs[epoch].at);
  history.replaceState(null, "", `${location.href.split("#")[0]}#${choice}`);
}, 300);

/** That of an alert if there is one, or else one that divides the picture. */
function defaultLevel(of) {
  const rule = view.panel.zones.flatMap((zone) => zone.rules).find((each) => each.of === of && each.below);
  const [least, most] = view.scales.theta.range;
  return rule?.level ?? (of === "change" ? -0.01 : Number(((least + most) / 2).toFixed(2)));
}

function mostChangedCell(panel) {
  const { mean } = detailOf(panel, panel.detailed.findLast((index) => panel.epochs[index].sound) ?? panel.detailed.at(-1)).change;
  const middle = (range) => (range[0] + range[1]) / 2;
  const centre = cellAt(panel.grid, middle(gridWidth(panel.grid)), middle(gridDepth(panel.grid)));
  return mean.reduce((best, change, cell) => (Math.abs(change) > Math.abs(mean[best]) ? cell : best), centre);
}

/** `wished` may hold choices from the address. */
function choosePanel(panel, wished = new URLSearchParams()) {
  const number = (name) => (wished.get(name) ? Number(wished.get(name)) : NaN);
  const quantity = (name) => quantitiesOf(panel).find((each) => each === wished.get(name));
  const rules = panel.zones.flatMap((zone) => zone.rules);
  const natural = panel.isSingle ? "theta" : (rules[0]?.of ?? "change");
  Object.assign(view, { panel, scales: panelScales(panel), history: quantity("history") ?? natural });
  view.epoch = panel.detailed.find((index) => panel.epochs[index].at === number("at")) ?? panel.detailed.at(-1);
  view.cell = sequence(panel.grid.columns * panel.grid.rows)[number("cell")] ?? mostChangedCell(panel);
  const of = quantity("of") ?? natural;
  view.threshold = { of, level: Number.isFinite(number("level")) ? number("level") : defaultLevel(of) };
  showControls();
  drawPanel();
}

function showControls() {
  const { panel, threshold } = view;
  byId("panel").classList.toggle("single", panel.epochs.length === 1);
  byId("panel-select").value = panel.number;
  document.querySelector(`#history-quantity [value="${view.history}"]`).checked = true;
  byId("threshold-of").value = threshold.of;
  byId("threshold-level").value = threshold.level;
  byId("threshold-of").disabled = panel.isSingle;
  byId("history-quantity").hidden = panel.isSingle;
  byId("epoch").max = panel.detailed.length - 1;
  const { mass, mean } = detailOf(panel, view.epoch).theta;
  const thinned = panel.detailed.length < panel.epochs.length;
  fill(byId("thinning"), "To keep the page small, ",
    thinned && `the slider and the cells' histories have ${whole(panel.detailed.length)} of the ${whole(panel.epochs.length)} surveys, and `,
    `a cell's distribution has ${mass.length / mean.length} bins. `, thinned && "The zones' histories have every survey. ",
    "The archives hold everything.");
}

function showEpoch() {
  const { panel } = view;
  const epoch = panel.epochs[view.epoch];
  const place = `${epoch.baseline ? "baseline, " : ""}${whole(view.epoch + 1)} of ${whole(panel.epochs.length)}`;
  byId("epoch").value = panel.detailed.indexOf(view.epoch);
  byId("epoch").setAttribute("aria-valuetext", `${timeText(epoch.at)}, ${place}${epoch.sound ? "" : ", poor"}`);
  fill(byId("epoch-label"), html("span", {}, timeText(epoch.at)), html("small", {}, place));
  byId("epoch-warning").hidden = epoch.sound;
  fill(byId("epoch-warning"), epoch.converged ? "This survey is poor, so its pictures may be wrong."
    : "This inversion has not converged, so its pictures and intervals cannot be trusted.", " It raises no alert.");
}

function drawPanel() {
  showEpoch();
  drawHistories();
  drawSections();
  drawCell();
  drawQuality();
}

function chooseEpoch(index) {
  view.epoch = index;
  showEpoch();
  paintSections();
  drawCell();
  redrawQualitySoon();
  rememberSoon();
}

function stepEpoch(steps) {
  const { detailed } = view.panel;
  chooseEpoch(detailed[clamp(detailed.indexOf(view.epoch) + steps, 0, detailed.length - 1)]);
}

function chooseCell(cell) {
  view.cell = cell;
  placeCursors();
  drawCell();
  fill(byId("cell-speech"), cellText(bandText));
  rememberSoon();
}

function chooseThreshold(of, level) {
  view.threshold = { of, level };
  paintSections();
  drawCell();
  rememberSoon();
}

let player = null;

function stopPlaying() {
  clearInterval(player);
  player = null;
  byId("play").setAttribute("aria-pressed", false);
}

function play() {
  const { detailed } = view.panel;
  if (view.epoch === detailed.at(-1)) chooseEpoch(detailed[0]);
  byId("play").setAttribute("aria-pressed", true);
  player = setInterval(() => {
    stepEpoch(1);
    if (view.epoch === detailed.at(-1)) stopPlaying();
  }, clamp(6000 / detailed.length, 120, 700));
}

function switchPanel(panel) {
  stopPlaying();
  choosePanel(panel);
  rememberSoon();
}

function connectControls() {
  const on = (id, type, action) => byId(id).addEventListener(type, ({ target }) => action(target));
  byId("panel-choice").hidden = site.panels.length < 2;
  fill(byId("panel-select"), site.panels.map(({ name, number }) => html("option", { value: number }, name)));
  on("panel-select", "change", ({ value }) => switchPanel(site.panels[value]));
  on("history-quantity", "change", ({ value }) => {
    view.history = value;
    drawHistories();
    rememberSoon();
  });
  on("epoch", "input", ({ value }) => {
    stopPlaying();
    chooseEpoch(view.panel.detailed[value]);
  });
  on("play", "click", () => (player ? stopPlaying() : play()));
  on("threshold-of", "change", ({ value }) => {
    chooseThreshold(value, defaultLevel(value));
    byId("threshold-level").value = view.threshold.level;
  });
  on("threshold-level", "input", ({ valueAsNumber: level }) => Number.isFinite(level) && chooseThreshold(view.threshold.of, level));
}

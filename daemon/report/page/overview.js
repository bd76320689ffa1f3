// The first screen: the state of the ground, and what needs attention.

function tile(title, value, tone, note) {
  return html("div", { class: "card" }, html("dt", {}, title),
    html("dd", { class: `value ${tone}` }, value), html("dd", { class: "note" }, note));
}

/** Rejected files and stalled work have entries of their own. */
function firingAlerts() {
  const ofEpochs = site.panels.flatMap((panel) => panel.firing);
  const ofSite = (site.health.firing ?? []).filter((alert) => alert.name === "no-survey");
  return [...ofSite, ...ofEpochs.sort((one, other) => other.at - one.at)];
}

function lastSurveyTile() {
  if (!site.panels.length) return tile("Last survey", "None", "", "");
  const [oldest, newest] = extent(site.panels.map((panel) => panel.epochs.at(-1).at));
  const silent = nowSeconds() - oldest > HOUR * (site.health.silentHours ?? Infinity);
  const lagging = newest - oldest > DAY && `; in one panel ${agoText(oldest).toLowerCase()}`;
  return tile("Last survey", agoText(newest), silent ? "warn" : "", [timeText(newest), lagging]);
}

function systemTile() {
  const { writtenAt, waiting, stalled, undelivered, daemonUp } = site.health;
  const poor = site.panels.some((panel) => !panel.epochs.at(-1).sound);
  const silent = firingAlerts().some((alert) => alert.name === "no-survey");
  const [value, tone] = [
    [stalled?.length, "Work stalled", "bad"],
    [live.trouble, "Not known", "warn"],
    [undelivered?.length, "Alerts not sent", "bad"],
    [site.unreadable.count, "Archives missing", "bad"],
    [daemonUp === false, "Daemon not running", "warn"],
    [silent, "No surveys", "warn"],
    [poor, "Poor survey", "warn"],
    [waiting, `${whole(waiting ?? 0)} waiting`, ""],
    [true, writtenAt ? "No faults" : "Sound", "good"],
  ].find(([applies]) => applies).slice(1);
  if (!writtenAt) return tile("Last inversion", value, tone, `${counted(site.panels.flatMap((p) => p.epochs).length, "survey")} in all`);
  return tile("System", value, tone, live.heardAt ? `Live, checked ${agoText(live.heardAt).toLowerCase()}` : `As of ${agoText(writtenAt).toLowerCase()}`);
}

function drawTiles() {
  const firing = firingAlerts();
  const rules = site.panels.flatMap((panel) => panel.zones).flatMap((zone) => zone.rules).length;
  const rejected = site.health.rejectedCount;
  fill(byId("tiles"),
    tile("Alerts", firing.length ? `${firing.length} firing` : "None firing", firing.length ? "bad" : rules ? "good" : "",
      site.panels.length > 0 && (rules ? `${counted(rules, "threshold")} watched` : "No threshold is set")),
    lastSurveyTile(),
    tile("Rejected files", rejected ? whole(rejected) : "None", rejected ? "warn" : "", rejected > 0 && "The causes are below"),
    systemTile());
}

function eventEntry(tone, title, note, text) {
  const summary = html("summary", {}, html("span", {}, html("b", {}, title), " ", html("span", { class: "note" }, note)));
  return html("li", {}, html("details", { class: `event ${tone}` }, summary, html("p", {}, text)));
}

/** The causes of `vadose invert` begin with the path. */
const namedFile = (cause) => cause?.match(/([^/]+?): /)?.[1] ?? "A file";

function attentionEntries() {
  const { rejected, rejectedCount, stalled = [], undelivered = [] } = site.health;
  const where = (alert) => (site.panels.length > 1 && alert.panel ? `in ${alert.panel}, ` : "");
  const unlisted = rejectedCount - rejected.length;
  return [
    stalled.map(({ panel, cause }) => eventEntry("bad", "Work stalled", `in ${panel}`, cause)),
    undelivered.map(({ channel, count, cause }) => eventEntry("bad", `${counted(count, "alert")} not sent`, `by ${channel}`, cause)),
    site.unreadable.count ? eventEntry("bad", counted(site.unreadable.count, "archive"), "cannot be read", site.unreadable.first) : [],
    firingAlerts().map((alert) =>
      eventEntry(alert.zone ? "bad" : "warn", alert.name, `${where(alert)}since ${dateText(alert.at)}`, sentence(alert.message))),
    rejected.map(({ path, cause }) => eventEntry("warn", path ?? namedFile(cause), "was rejected", cause)),
    unlisted ? html("li", { class: "note" }, `${counted(unlisted, "rejected file")} not listed here`) : [],
  ].flat();
}

function drawAttention() {
  const MOST_SHOWN = 6;
  const entries = attentionEntries();
  byId("attention").hidden = !entries.length;
  fill(byId("attention-list"), entries.slice(0, MOST_SHOWN));
  if (entries.length > MOST_SHOWN)
    fold(byId("attention"), "attention", `${entries.length - MOST_SHOWN} more`,
      (body) => body.append(html("ul", {}, entries.slice(MOST_SHOWN))));
}

function sparkline(panel, index, range) {
  const [width, height] = [120, 34];
  const node = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none", "aria-hidden": true });
  const span = campaignSpan(panel);
  const plot = pen(node, linear(span, [0, width]), linear(range, [height, 0]), span, range);
  plot.level(0, "axis");
  drawBand(plot, zoneRows(panel, index, "change").filter((row) => row.sound));
  return node;
}

function zoneFigure(band, quantity) {
  const { mean, range } = bandTexts(band, quantity);
  return html("span", { class: quantity }, html("span", { class: "unseen" }, `${QUANTITY_NAMES[quantity]} `),
    mean, band[2] > band[1] && html("small", {}, html("span", { class: "unseen" }, ", 90 % interval "), range));
}

function zoneEntry(panel, zone, index, range) {
  const epoch = showsChange(panel) ? panel.lastSound : panel.epochs.at(-1);
  const figures = epoch.zones[index];
  const { tone, words, chance } = verdictWords(epoch, figures);
  return html("li", { class: `zone ${tone}` },
    html("span", { class: "name" }, html("bdi", {}, zone.name), " ", isFiring(panel, zone) && chip("bad", "Alert")),
    html("span", { class: "verdict" }, html("b", {}, words), " ", chance && html("small", {}, chance)),
    html("span", { class: "trend" }, panel.epochs.filter((each) => each.sound).length > 1 && sparkline(panel, index, range)),
    zoneFigure(figures.change, "change"), zoneFigure(figures.theta, "theta"));
}

function panelHeading(panel) {
  const link = html("button", { type: "button", class: "link" }, html("bdi", {}, panel.name));
  link.addEventListener("click", () => {
    switchPanel(panel);
    byId("panel-select").focus({ preventScroll: true });
    byId("panel-choice").scrollIntoView();
  });
  return html("h3", {}, link);
}

function zoneList(panel) {
  if (!panel.zones.length)
    return html("p", { class: "note zoneless" }, "No zone. ", showsChange(panel) ? cellSharesText([panel]) : moistureText([panel]));
  const range = historyRange(panel, "change");
  return html("ul", {}, panel.zones.map((zone, index) => zoneEntry(panel, zone, index, range)));
}

function drawZones() {
  const { panels } = site;
  byId("zones").hidden = !panels.length;
  if (!panels.some((panel) => panel.zones.length)) {
    fill(byId("zone-list"), html("p", { class: "note" }, "There is no zone. A [zone] section in site.conf gives a part of the panel a state, a history and alerts."));
    return;
  }
  const titles = html("div", { class: "zone titles", "aria-hidden": true },
    Object.entries({ trend: "Trend", change: "Change", theta: "Moisture" }).map(([name, title]) => html("span", { class: name }, title)));
  const lists = panels.map((panel) => [panels.length > 1 && panelHeading(panel), zoneList(panel)]);
  fill(byId("zone-list"), titles, lists, html("p", { class: "note" }, `In ${UNIT}, with 90\u00a0% intervals. Change is since the baseline.`));
}

function drawOverview() {
  const [headline, standfirst] = siteStory();
  document.title = `${site.name}: ${headline}`;
  fill(byId("site-name"), site.name);
  fill(byId("headline"), headline);
  fill(byId("standfirst"), standfirst);
  drawTiles();
  drawAttention();
  drawZones();
  fill(byId("footer"), `Made by vadose ${site.version}`, site.health.writtenAt && ` on ${timeText(site.health.writtenAt)}`,
    ". All times are UTC.");
}

// Each zone's history, with its thresholds and alerts.

const isFiring = (panel, zone) => panel.firing.some((alert) => alert.zone === zone.name);

function zoneRows(panel, index, quantity) {
  return panel.epochs.map(({ at, sound, zones }) => ({ at, sound, band: zones[index][quantity], crossed: zones[index].crossed }));
}

/** One range for all zones, so that they can be compared. A poor epoch may lie outside it. */
function historyRange(panel, quantity) {
  const values = trusted(panel.epochs).flatMap((epoch) => epoch.zones.flatMap((zone) => zone[quantity]));
  const levels = panel.zones.flatMap((zone) => zone.rules).filter((rule) => rule.of === quantity).map((rule) => rule.level);
  return padded(extent([...values, ...levels]), 0.08, 0.01);
}

function drawFiring(plot, alerts) {
  alerts.forEach((alert, index) => {
    if (!alert.firing) return;
    const until = alerts.slice(index + 1).find((later) => later.name === alert.name)?.at ?? plot.x[1];
    const [low, high] = plot.y;
    plot.area([[alert.at, low], [alert.at, high], [until, high], [until, low]], "firing");
    plot.flags([[alert.at, high]], "flag");
  });
}

function ruleText(rule, chance, quantity) {
  const subject = rule.of === quantity ? "" : `${QUANTITY_NAMES[rule.of].toLowerCase()} `;
  return html("small", {}, `${subject}${rule.below ? "below" : "above"} ${short(rule.level)}: ${chanceText(chance)}`);
}

/** The caption follows the pointer, and otherwise tells of the last sound survey. */
function followPointer(plot, rows, describe) {
  let marker;
  const leave = () => {
    marker?.remove();
    describe(trusted(rows).at(-1));
  };
  plot.node.addEventListener("pointermove", (event) => {
    const [x] = pointerPlace(plot.node, event);
    const distance = (row) => Math.abs(plot.toX(row.at) - x);
    const nearest = rows.reduce((one, other) => (distance(other) < distance(one) ? other : one));
    marker?.remove();
    marker = plot.upright(nearest.at, "now");
    describe(nearest);
  });
  plot.node.addEventListener("pointerleave", leave);
  leave();
}

function historyChart(panel, index, quantity, range, width) {
  const zone = panel.zones[index];
  const rows = zoneRows(panel, index, quantity);
  const last = trusted(rows).at(-1);
  const label = `${QUANTITY_NAMES[quantity]} of ${zone.name}: from ${bandText(rows[0].band, quantity)} on ` +
    `${dateText(rows[0].at)} to ${bandText(last.band, quantity)} on ${dateText(last.at)}`;
  const plot = chart({ width, height: clamp(0.5 * width, 130, 210), x: campaignSpan(panel), y: range, time: true, label });
  drawFiring(plot, panel.alerts.filter((alert) => alert.zone === zone.name));
  if (quantity === "change") plot.level(0, "axis");
  for (const rule of zone.rules) if (rule.of === quantity) plot.level(rule.level, "limit");
  drawBand(plot, trusted(rows));
  drawSurveys(plot, rows);
  const reading = html("span");
  followPointer(plot, rows, (row) => fill(reading,
    html("small", { class: "when" }, dayText(row.at), !row.sound && ", poor"), html("small", {}, bandText(row.band, quantity)),
    zone.rules.map((rule, which) => ruleText(rule, row.crossed[which], quantity))));
  return figure([html("bdi", {}, zone.name), isFiring(panel, zone) && chip("bad", "Alert"), reading], null, plot.node);
}

function drawAlertLog(panel) {
  fill(byId("alert-log"));
  if (!panel.alerts.length) return;
  const entry = (alert) => eventEntry(alert.firing ? "bad" : "good", alert.name,
    `${alert.firing ? "fired" : "was resolved"} on ${timeText(alert.at)}`, sentence(alert.message));
  fold(byId("alert-log"), "alerts", `Log of alerts (${whole(panel.alerts.length)})`,
    (body) => body.append(html("ul", { class: "events" }, panel.alerts.map(entry).reverse())));
}

const keyPoor = () => keyEntry("poor survey", svg("circle", { cx: 10, cy: 6, r: 3, class: "poor" }));

function drawHistories() {
  const MOST_SHOWN = 20;
  const { panel, history: quantity } = view;
  byId("histories").hidden = !panel.zones.length;
  if (!panel.zones.length) return;
  const range = historyRange(panel, quantity);
  const charts = fill(byId("history-charts"));
  const leastWidth = panel.zones.length > 4 ? (charts.clientWidth < 500 ? 150 : 200) : 250;
  foldedMultiples(charts, "histories", sequence(panel.zones.length), MOST_SHOWN, leastWidth,
    (index, width) => historyChart(panel, index, quantity, range, width));
  fill(byId("history-key"),
    keyEntry(`mean and 90\u00a0% interval, ${UNIT}`, keyArea("band"), keyLine("line")),
    panel.zones.some((zone) => zone.rules.some((rule) => rule.of === quantity)) && keyEntry("threshold, and the chance of being past it", keyLine("limit")),
    panel.alerts.some((alert) => alert.zone) && keyEntry("alert firing", keyArea("firing"), svg("path", { d: "M0 0h8l-4 7z", class: "flag" })),
    panel.epochs.some((epoch) => !epoch.sound) && keyPoor());
  drawAlertLog(panel);
}

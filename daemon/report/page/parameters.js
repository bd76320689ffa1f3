// The method's parameters before and after the survey, and its Markov chains.

const STAGE_STYLES = { prior: "line prior", memory: "line memory", posterior: "line" };

/** The posterior, and as much of the rest as leaves its shape visible. */
function parameterRange(stages, { mean, sd, upper }) {
  const MOST_SDS_AWAY = 10;
  const reach = sd > 0 ? MOST_SDS_AWAY * sd : Infinity;
  const [least, most] = extent(stages.flatMap((each) => [each.lower, each.upper]));
  return padded([Math.max(least, mean - reach), Math.min(most, mean + reach)], 0.03, 1e-4 * Math.abs(upper) || 1e-6);
}

/** Each curve has its own height, or a narrow posterior would flatten its prior. */
function parameterChart(stages, width) {
  const posterior = stages.find((each) => each.stage === "posterior") ?? stages[0];
  const { name, mean, sd } = posterior;
  const x = parameterRange(stages, posterior);
  const label = stages.map((each) => `${each.stage} ${meanAndSd(each.mean ?? NaN, each.sd)}`).join("; ");
  const plot = chart({ width, height: 92, x, y: [0, 1.06], bare: true, label: `${name}: ${label}` });
  for (const { stage, lower, upper, mass } of stages) {
    const points = upper > lower ? densityPoints({ lower, upper, mass: bytesOf(mass) }) : [[lower, 0], [lower, 1]];
    const highest = extent(points.map(([, height]) => height))[1];
    const scaled = points.map(([value, height]) => [value, height / highest]);
    if (stage === "posterior") plot.area(scaled, "band");
    plot.line(scaled, STAGE_STYLES[stage]);
  }
  return figure(name, meanAndSd(mean ?? NaN, sd), plot.node);
}

function drawParameters(parent, { parameters }) {
  const MOST_SHOWN = 18;
  const body = qualityCard(parent, "Parameters", "Mean ± sd after the survey. Each density is drawn to the same height, and a wide prior runs off the edge.");
  const names = [...new Set(parameters.map((each) => each.name))];
  const groups = names.map((name) => parameters.filter((each) => each.name === name));
  foldedMultiples(body, "parameters", groups, MOST_SHOWN, 150, parameterChart);
  const stages = Object.entries(STAGE_STYLES).filter(([stage]) => parameters.some((each) => each.stage === stage));
  body.append(html("p", { class: "key" }, stages.map(([stage, style]) => keyEntry(stage, keyLine(style)))));
}

function chainChart(chains, series, width) {
  const values = unpack(series.draws);
  const length = values.length / chains.shown;
  const title = series.zone ? `${series.zone}: ${series.name === "zone_theta" ? "moisture" : "change"}` : series.name;
  const y = padded(extent(values), 0.06, 1e-5);
  const plot = chart({ width, height: 116, x: [0, Math.max(chains.draws - 1, 1)], y, label: `The chains of ${title}` });
  for (const chain of sequence(chains.shown)) {
    const points = sequence(length).map((draw) => [draw * chains.every, values[chain * length + draw]]);
    const stroke = cssColour(colourOf({ colours: chain % 2 ? "probability" : "moisture", range: [-5, chains.shown + 2] }, chain));
    Object.assign(plot.line(points, "line thin").style, { stroke, opacity: 0.8 });
  }
  return figure(title, null, plot.node);
}

function drawChains(parent, { chains }) {
  const MOST_SHOWN = 8;
  const cuts = [
    chains.shown < chains.count && `${chains.shown} of the chains`,
    chains.every > 1 && `one draw in ${chains.every}`,
    chains.series.length < chains.seriesCount && `${chains.series.length} of ${chains.seriesCount} quantities`,
  ].filter(Boolean);
  const body = qualityCard(parent, "Chains",
    `${counted(chains.count, "chain")} of ${counted(chains.draws, "draw")} after the burn-in. They should overlap, with no drift.` +
    (cuts.length ? ` To keep the page small it shows ${cuts.join(", ")}; the archive has all.` : ""));
  foldedMultiples(body, "chains", chains.series, MOST_SHOWN, 230, (series, width) => chainChart(chains, series, width));
}

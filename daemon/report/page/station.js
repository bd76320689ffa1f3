// A surface station: its layers through time, and the waveform that was fitted.

function arrangeLayers(parent) {
  const columns = parent.clientWidth > 560 ? 2 : 1;
  const across = columnWidth(parent, columns) - MAP_MARGINS.left - MAP_MARGINS.right;
  return { columns, across, width: across, height: columns > 1 ? 170 : 130 };
}

function layersFrame({ grid, detailed, epochs }, size) {
  const every = Math.ceil(detailed.length / (size.width / 60));
  const label = epochs.length > 1 && epochs.at(-1).at - epochs[0].at < DAY ? clockText : dayText;
  const ticks = detailed.map((index, column) => [column + 0.5, label(epochs[index].at)]).filter((_, column) => column % every === 0);
  return { x: [0, detailed.length], depth: gridDepth(grid), columns: detailed.length, rows: grid.rows, ticks };
}

function paintLayers(map, layer, named) {
  const { panel } = view;
  const details = panel.detailed.map((index) => detailOf(panel, index));
  map.paint({ ...layer, colour: (cell) => layer.colour(details[cellColumn(panel.grid, cell)], cellRow(panel.grid, cell)) });
  const [top, bottom] = gridDepth(panel.grid);
  details[0].layers.names.forEach((name, index) => {
    const base = (detail) => clamp(detail.layers.bottom[index], top, bottom);
    const steps = details.flatMap((detail, column) => [[column, base(detail)], [column + 1, base(detail)]]);
    for (const style of ["halo base", "outline base"]) map.pen.line(steps, style);
    if (named) labelBox(map, name, [0, details.length], [details[0].layers.top[index], base(details[0])]);
  });
}

function waveformChart(waveform, width, envelope) {
  const times = Array.from(waveform.time);
  const curve = (values) => times.map((time, i) => [time, values[i]]);
  const [observed, fitted] = envelope ? [waveform.observedEnvelope, waveform.fitEnvelope] : [waveform.observed, waveform.fit];
  const title = envelope ? "Envelope" : "Trace";
  const y = padded(extent([...observed, ...fitted, ...(envelope ? [] : [...waveform.p05, ...waveform.p95])]));
  const plot = chart({ width, height: 220, x: extent(times), y, label: `${title}, as observed and as fitted` });
  if (!envelope) plot.area([...curve(waveform.p05), ...curve(waveform.p95).reverse()], "band");
  plot.line(curve(fitted));
  plot.line(curve(observed), "line thin ink");
  return figure(title, "against time in ns", plot.node);
}

function drawWaveform(parent, { waveform, layers }) {
  const body = qualityCard(parent, "Fitted waveform", "Scaled so that the observed envelope peaks at 1.");
  multiples(body, [false, true], 320, (envelope, width) => waveformChart(waveform, width, envelope));
  body.append(html("p", { class: "key" },
    keyEntry("observed", keyLine("line thin ink")),
    keyEntry("fit, with its 90\u00a0% band", keyArea("band"), keyLine("line"))));
  /* A depth with no spread was set, not found: with no plate it is only where the cells end. */
  const bases = sequence(layers.names.length).filter((i) => layers.p95[i] - layers.p05[i] > 1e-4).map((i) => html("div", {},
    html("dt", {}, "Base of ", html("bdi", {}, layers.names[i])),
    html("dd", {}, `${fixed(layers.bottom[i], 3)}\u00a0m `, html("small", {}, `${fixed(layers.p05[i], 3)} to ${fixed(layers.p95[i], 3)}`))));
  if (bases.length) body.append(html("dl", { class: "figures", id: "bases" }, bases));
}

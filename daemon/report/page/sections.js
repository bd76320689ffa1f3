// The four pictures of the ground at the chosen survey. A surface station has one column of cells,
// so its pictures show depth against time instead.

let sectionMaps = [];

/** Each `colour` takes a detail and a cell of it. */
function sectionLayers() {
  const { scales, threshold: { of, level } } = view;
  const noun = QUANTITY_NAMES[of].toLowerCase();
  const faded = (quantity) => (detail, cell) => colourOf(scales[quantity], detail[quantity].mean[cell], detail[quantity].sd[cell]);
  const isBaseline = !view.panel.isStation && view.panel.epochs[view.epoch].baseline;
  return [
    { title: "Moisture", subtitle: `mean, ${UNIT}`, scale: scales.theta, colour: faded("theta") },
    !view.panel.isSingle && { title: "Change", subtitle: isBaseline ? "none at the baseline" : "brown is drier", scale: scales.change, colour: faded("change") },
    {
      title: "Uncertainty", subtitle: `sd of ${noun}`, scale: scales[`${of}Sd`],
      colour: (detail, cell) => colourOf(scales[`${of}Sd`], detail[of].sd[cell]),
    },
    {
      title: "Probability", subtitle: `${noun} below ${short(level)}`, scale: scales.chance, ends: ["0", "50", "100 %"],
      colour: (detail, cell) => colourOf(scales.chance, chanceBelow(cellDensity(detail[of], cell), level)),
    },
  ].filter(Boolean);
}

function paintSection(map, layer, named) {
  const detail = detailOf(view.panel, view.epoch);
  map.paint({ ...layer, colour: (cell) => layer.colour(detail, cell) });
  if (detail.rays) drawUnlit(map, detail);
  drawZoneBoxes(map, detail.zones, named);
  if (detail.rays) drawBoreholes(map, detail);
}

function paintSections() {
  const paint = view.panel.isStation ? paintLayers : paintSection;
  sectionLayers().forEach((layer, index) => paint(sectionMaps[index], layer, index === 0));
  placeCursors();
}

function placeCursors() {
  const { grid, isStation, detailed } = view.panel;
  const span = (start, step, index) => [start + step * index, start + step * (index + 1)];
  const x = isStation ? span(0, 1, detailed.indexOf(view.epoch)) : span(grid.left, grid.cell, cellColumn(grid, view.cell));
  for (const map of sectionMaps) drawCursor(map, x, span(grid.top, grid.cell, cellRow(grid, view.cell)));
}

function chooseByPointer(map, event) {
  const { grid, isStation, detailed } = view.panel;
  const [x, depth] = map.place(event);
  if (isStation) chooseEpoch(detailed[clamp(Math.floor(x), 0, detailed.length - 1)]);
  chooseCell(cellAt(grid, x, depth));
}

function chooseByKey(event) {
  const { grid, isStation } = view.panel;
  const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const [across, down] = move.map((step) => step * (event.shiftKey ? 5 : 1));
  if (isStation && across) stepEpoch(across);
  const column = clamp(cellColumn(grid, view.cell) + across, 0, grid.columns - 1);
  chooseCell(column * grid.rows + clamp(cellRow(grid, view.cell) + down, 0, grid.rows - 1));
}

function makeChoosable(map) {
  const attributes = { tabindex: 0, role: "application", "aria-roledescription": "picture of cells", "aria-describedby": "cell-help" };
  for (const [name, value] of Object.entries(attributes)) map.picture.setAttribute(name, value);
  map.picture.addEventListener("click", (event) => chooseByPointer(map, event));
  map.picture.addEventListener("keydown", chooseByKey);
  return map;
}

function drawSections() {
  const { grid, isStation, zones } = view.panel;
  const parent = byId("maps");
  const count = sectionLayers().length;
  /* The chosen cell's charts go beside pictures that leave room for them, and below any others. */
  byId("ground").classList.toggle("beside", !isStation && grid.columns / grid.rows < (count < 4 ? 0.6 : 0.33));
  const size = isStation ? arrangeLayers(parent) : arrangeMaps(parent, grid, count);
  const frame = isStation ? layersFrame(view.panel, size) : sectionFrame(grid);
  sectionMaps = sequence(count).map(() => makeChoosable(makeMap(frame, size)));
  mapGrid(parent, size, sectionMaps);
  paintSections();
  fill(byId("sections-title"), isStation ? "Layers" : "Sections");
  fill(byId("map-key"),
    html("span", {}, isStation ? "Depth in metres, with a column for each survey." : "Distance and depth in metres."),
    !isStation && keyEntry("borehole", keyLine("hole")),
    zones.length > 0 && (isStation ? keyEntry("base of a layer", keyLine("line thin ink")) : keyEntry("zone", keyArea("axis"))),
    keyEntry("greyer where poorly known", keyArea("faded")),
    !isStation && keyEntry("no ray comes near", keyArea("unlit")));
}

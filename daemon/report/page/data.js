// The data in the page, as report.c, summary.c and detail.c write it. Details are decoded on demand.

const embedded = (id) => JSON.parse(byId(id).textContent);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const sequence = (count) => Array.from({ length: count }, (_, index) => index);

function extent(values) {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values)
    if (Number.isFinite(value)) [least, most] = [Math.min(least, value), Math.max(most, value)];
  return [least, most];
}

function quantile(values, probability) {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  return sorted[Math.round(probability * (sorted.length - 1))];
}

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function unpack([least, step, base64]) {
  const MISSING = 0xffff;
  const bytes = bytesOf(base64);
  const values = new Float64Array(bytes.length / 2);
  for (let i = 0; i < values.length; i++) {
    const steps = bytes[2 * i] + 256 * bytes[2 * i + 1];
    values[i] = steps === MISSING ? NaN : least + step * steps;
  }
  return values;
}

const isPacked = (field) => typeof field?.[0] === "number" && typeof field[2] === "string";

/** Decodes a field when it is first read. Fields that are not packed stay as they are. */
function unpacked(fields) {
  if (!fields) return null;
  const decoded = {};
  for (const [name, field] of Object.entries(fields)) {
    const decode = name === "mass" ? bytesOf : isPacked(field) ? unpack : (same) => same;
    let value;
    Object.defineProperty(decoded, name, { get: () => (value ??= decode(field)) });
  }
  return decoded;
}

function loadSite() {
  const facts = embedded("site");
  facts.panels.forEach((panel, number) => {
    Object.assign(panel, { number, epochs: embedded(`epochs-${number}`), details: new Map() });
    const { grid, zones, layers } = detailOf(panel, panel.epochs.length - 1);
    Object.assign(panel, { grid, zones, isStation: Boolean(layers), isSingle: panel.epochs.length === 1 && panel.epochs[0].baseline });
    panel.alerts = facts.alerts.filter((alert) => alert.panel === panel.name);
    panel.firing = [...new Map(panel.alerts.map((alert) => [alert.name, alert])).values()].filter((a) => a.firing);
    panel.lastSound = panel.epochs.findLast((epoch) => epoch.sound);
  });
  return facts;
}

/** The sound epochs or rows, unless they are too few to make a history. A poor one can be wild. */
function trusted(rows) {
  const sound = rows.filter((row) => row.sound);
  return sound.length > 1 ? sound : rows;
}

/** A baseline alone has no change to show. */
const quantitiesOf = (panel) => (panel.isSingle ? ["theta"] : ["theta", "change"]);

function detailOf(panel, index) {
  if (!panel.details.has(index)) {
    const detail = embedded(`detail-${panel.number}-${index}`);
    for (const part of ["theta", "change", "rays", "waveform", "layers"]) detail[part] = unpacked(detail[part]);
    panel.details.set(index, detail);
  }
  return panel.details.get(index);
}

/** A density is {lower, upper, mass}: equal bins whose masses have any sum. */
function cellDensity(cells, cell) {
  const bins = cells.mass.length / cells.mean.length;
  return { lower: cells.lower[cell], upper: cells.upper[cell], mass: cells.mass.subarray(cell * bins, (cell + 1) * bins) };
}

const cellBand = (cells, cell) => [cells.mean[cell], cells.p05[cell], cells.p95[cell]];

function chanceBelow({ lower, upper, mass }, level) {
  if (level <= lower) return 0;
  if (level >= upper) return 1;
  const position = (mass.length * (level - lower)) / (upper - lower);
  let below = 0;
  let total = 0;
  for (let bin = 0; bin < mass.length; bin++) {
    below += mass[bin] * clamp(position - bin, 0, 1);
    total += mass[bin];
  }
  return below / total;
}

/** Cells are stored by column, and then by row. */
const cellColumn = (grid, cell) => Math.floor(cell / grid.rows);
const cellRow = (grid, cell) => cell % grid.rows;

function cellAt(grid, x, depth) {
  const column = clamp(Math.floor((x - grid.left) / grid.cell), 0, grid.columns - 1);
  return column * grid.rows + clamp(Math.floor((depth - grid.top) / grid.cell), 0, grid.rows - 1);
}

const gridWidth = (grid) => [grid.left, grid.left + grid.columns * grid.cell];
const gridDepth = (grid) => [grid.top, grid.top + grid.rows * grid.cell];

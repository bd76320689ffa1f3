// Round values for axes. A tick is [value, label].

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

/** A range with room around the values; never an empty one. */
function padded([least, most], share = 0.06, leastSpan = 1e-3) {
  if (!(least <= most)) return [0, 1];
  const margin = Math.max(share * (most - least), (leastSpan - (most - least)) / 2);
  return [least - margin, most + margin];
}

/** The narrowest range with round ends that holds this one. */
function rounded([least, most]) {
  const step = roundStep(Math.max(most - least, 1e-4) / 12);
  const low = Math.floor(least / step + 1e-9);
  return [low * step, Math.max(Math.ceil(most / step - 1e-9), low + 1) * step];
}

function multiplesWithin(least, most, step) {
  const first = Math.ceil(least / step - 1e-9);
  return sequence(Math.max(0, Math.floor(most / step + 1e-9) - first + 1)).map((i) => (first + i) * step);
}

function numberTicks([least, most], count) {
  let step = roundStep((most - least) / Math.max(count, 1));
  while (multiplesWithin(least, most, step).length < 2) step = roundStep(step / 2.5);
  const digits = clamp(-Math.floor(Math.log10(step) + 1e-9), 0, 12);
  return multiplesWithin(least, most, step).map((value) => [value, fixed(value, digits)]);
}

function monthTicks([least, most], count) {
  const MONTH = 30.44 * DAY;
  const wanted = (most - least) / count / MONTH;
  const step = [1, 2, 3, 6].find((months) => months >= 0.8 * wanted) ?? 12 * roundStep(Math.max(1, wanted / 12));
  return multiplesWithin(least / MONTH - 1, most / MONTH + 1, step)
    .map((months) => Date.UTC(1970, months) / 1000)
    .filter((at) => at >= least && at <= most)
    .map((at) => [at, dateOf(at).getUTCMonth() ? MONTHS[dateOf(at).getUTCMonth()] : `${dateOf(at).getUTCFullYear()}`]);
}

function timeTicks([least, most], count) {
  const steps = [60, 300, 900, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 4 * DAY, 7 * DAY, 14 * DAY, 21 * DAY];
  const step = steps.find((each) => each >= (most - least) / count);
  if (!step) return monthTicks([least, most], count);
  return multiplesWithin(least, most, step).map((at) => [at, at % DAY ? clockText(at) : dayText(at)]);
}

function campaignSpan({ epochs }) {
  return padded([epochs[0].at, epochs.at(-1).at], 0.02, epochs.length > 1 ? 120 : 3 * DAY);
}

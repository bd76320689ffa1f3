// Numbers and times in words. Times are seconds since 1970, and are shown in UTC.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const HOUR = 3600;
const DAY = 24 * HOUR;
const UNIT = "m³/m³";
const QUANTITY_NAMES = { theta: "Moisture", change: "Change" };

function fixed(value, digits, signed = false) {
  const text = Math.abs(value).toFixed(digits);
  return (Number(text) === 0 ? "" : value < 0 ? "−" : signed ? "+" : "") + text;
}

/** With no trailing zeros. */
const short = (value, digits = 3) => String(Number(value.toPrecision(digits))).replace("-", "−");
const metres = (value) => short(value, 10);
const whole = (count) => count.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => `${Math.round(100 * share)}\u00a0%`;
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (/[.!?]$/.test(text) ? "" : ".");

/** The mean has as many decimals as two digits of the sd. */
function meanAndSd(mean, sd) {
  if (!(sd > 0)) return short(mean);
  const digits = clamp(1 - Math.floor(Math.log10(sd)), 0, 12);
  return `${fixed(mean, digits)} ± ${fixed(sd, digits)}`;
}

/** A finite sample cannot show certainty. */
function chanceText(probability) {
  return probability > 0.99 ? "over 99\u00a0%" : probability < 0.01 ? "under 1\u00a0%" : percent(probability);
}

/** A band is [mean, 5 % quantile, 95 % quantile]. Narrow ones get another digit. */
function bandTexts([mean, low, high], quantity) {
  const digits = high > low && high - low < 0.002 ? 4 : 3;
  const text = (value) => fixed(value, digits, quantity === "change");
  return { mean: text(mean), range: `${text(low)} to ${text(high)}` };
}

function bandText(band, quantity) {
  const { mean, range } = bandTexts(band, quantity);
  return band[2] > band[1] ? `${mean} (${range})` : mean;
}

const dateOf = (seconds) => new Date(1000 * seconds);
const clockText = (seconds) => dateOf(seconds).toISOString().slice(-13, -8);
const dayText = (seconds) => `${dateOf(seconds).getUTCDate()}\u00a0${MONTHS[dateOf(seconds).getUTCMonth()]}`;
const dateText = (seconds) => `${dayText(seconds)}\u00a0${dateOf(seconds).getUTCFullYear()}`;
const timeText = (seconds) => `${dateText(seconds)}, ${clockText(seconds)}\u00a0UTC`;
const nowSeconds = () => Date.now() / 1000;

function agoText(seconds) {
  const age = nowSeconds() - seconds;
  if (age < -HOUR) return "In the future";
  const units = [["year", 365.25 * DAY], ["month", 30.44 * DAY], ["day", DAY], ["hour", HOUR], ["minute", 60]];
  const [noun, length] = units.find(([, each]) => age >= 2 * each) ?? [];
  return noun ? `${counted(Math.floor(age / length), noun)} ago` : "Just now";
}

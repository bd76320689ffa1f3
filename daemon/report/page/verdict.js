// The state of the ground, in words. Only a sound epoch may speak.

/* Among ten zones that have not changed, one is often "probably" drier by chance. */
const SURE = 0.99;
const PROBABLE = 0.9;

const showsChange = (panel) => Boolean(panel.lastSound) && !panel.lastSound.baseline;

/** {direction, sure, chance}, where the direction is "drier", "wetter" or null. */
function zoneVerdict(epoch, figures) {
  if (epoch.baseline || !epoch.sound) return { direction: null };
  const chance = Math.max(figures.drier, 1 - figures.drier);
  const direction = chance < PROBABLE ? null : figures.drier > 0.5 ? "drier" : "wetter";
  return { direction, sure: chance > SURE, chance };
}

function verdictWords(epoch, figures) {
  const { direction, sure, chance } = zoneVerdict(epoch, figures);
  if (!epoch.sound) return { tone: "warn", words: "In doubt", chance: "poor survey" };
  if (epoch.baseline) return { tone: "calm", words: "Baseline" };
  if (!direction) return { tone: "calm", words: "No clear change" };
  const words = sure ? sentence(direction).slice(0, -1) : `Probably ${direction}`;
  return { tone: direction === "drier" ? "dry" : "wet", words, chance: `${chanceText(chance)} sure` };
}

function judgedZones(panels) {
  return panels.flatMap((panel) => panel.zones.map((zone, index) => {
    const figures = panel.lastSound.zones[index];
    return { panel, zone, figures, ...zoneVerdict(panel.lastSound, figures) };
  }));
}

function changeHeadline(moved, total, sure) {
  const drier = moved.filter((each) => each.direction === "drier").length;
  const wetter = moved.length - drier;
  const among = (count) => (total === 1 ? "" : count < total ? ` in ${count} of ${total} zones` : ` in ${total === 2 ? "both" : `all ${total}`} zones`);
  if (drier && wetter) return `${sure ? "Drier" : "Perhaps drier"} in ${counted(drier, "zone")}, wetter in ${wetter}`;
  if (drier) return `The ground ${sure ? "has" : "may have"} dried${among(drier)}`;
  return `The ground ${sure ? "is" : "may be"} wetter${among(wetter)}`;
}

function sinceText(panels) {
  const first = panels[0].epochs[0];
  return panels.length === 1 && first.baseline ? `the baseline of ${dateText(first.at)}` : "the baseline";
}

function zoneStory(panels) {
  const zones = judgedZones(panels);
  const sure = zones.filter((each) => each.sure);
  const moved = sure.length ? sure : zones.filter((each) => each.direction);
  if (!moved.length)
    return ["No clear change", `No zone is likely to be drier or wetter than at ${sinceText(panels)}.`];
  const size = (each) => Math.abs(each.figures.change[0]);
  const most = moved.reduce((one, other) => (size(other) > size(one) ? other : one));
  const { mean, range } = bandTexts(most.figures.change, "change");
  const place = site.panels.length > 1 ? `${most.zone.name} (${most.panel.name})` : most.zone.name;
  const least = Math.min(...moved.map((each) => each.chance));
  return [
    changeHeadline(moved, zones.length, sure.length > 0),
    `Since ${sinceText(panels)}, with a probability of ${chanceText(least)}${moved.length > 1 && !sure.length ? " or more" : ""}. ` +
      `${moved.length > 1 ? "The greatest" : "The"} change is in zone ${place}: ${mean}\u00a0${UNIT} (90\u00a0% interval ${range}).`,
  ];
}

function moistureText(panels) {
  const [least, most] = extent(panels.flatMap((panel) => panel.epochs.at(-1).cells.theta));
  return `Moisture is ${fixed(least, 3)} to ${fixed(most, 3)}\u00a0${UNIT} in nearly all cells.`;
}

const cellShare = (panels, name) => panels.reduce((sum, panel) => sum + panel.lastSound.cells[name], 0) / panels.length;

function cellSharesText(panels) {
  return `Of the cells, ${percent(cellShare(panels, "drier"))} are drier and ${percent(cellShare(panels, "wetter"))} wetter than at ` +
    `${sinceText(panels)}, each with a probability of 95\u00a0% or more.`;
}

/** With no zone there are only cells, of which a twentieth pass either test by chance. */
function cellStory(panels) {
  const CLEAR_SHARE = 0.15;
  const [drier, wetter] = ["drier", "wetter"].map((name) => cellShare(panels, name) > CLEAR_SHARE);
  const headline = drier && wetter ? "Some ground is drier, and some wetter"
    : drier ? "Some of the ground has dried" : wetter ? "Some of the ground is wetter" : "No widespread change";
  return [headline, cellSharesText(panels)];
}

function caveats(panels) {
  const name = (panel) => (site.panels.length > 1 ? ` of ${panel.name}` : "");
  return site.panels.flatMap((panel) => {
    if (!panels.includes(panel))
      return panel.epochs.at(-1).sound ? [] : `The last survey${name(panel)} was poor, and is not counted.`;
    return [
      panel.lastSound !== panel.epochs.at(-1) && `The last survey${name(panel)} was poor, so this is as of ${dateText(panel.lastSound.at)}.`,
      panel.epochs[0].baseline && !panel.epochs[0].sound && `The baseline${name(panel)} was poor, so change is in doubt.`,
    ].filter(Boolean);
  });
}

/** [headline, the sentences below it] */
function siteStory() {
  if (!site.panels.length && site.unreadable.count)
    return ["The results cannot be read", "The site has epochs, but none of their archives can be read."];
  if (!site.panels.length && site.health.waiting)
    return ["No result yet", "The first survey is waiting its turn, or being inverted."];
  if (!site.panels.length)
    return ["No survey yet", "The first survey in the inbox becomes the baseline, and later ones are compared with it."];
  const panels = site.panels.filter(showsChange);
  if (!panels.length && site.panels.some((panel) => !panel.epochs.at(-1).sound))
    return ["The state of the ground is in doubt", "The last survey was poor, and no sound one shows a change. Its figures below may be wrong."];
  if (!panels.length) return ["The baseline is in", `${moistureText(site.panels)} Change will show with the next survey.`];
  const [headline, text] = panels.some((panel) => panel.zones.length) ? zoneStory(panels) : cellStory(panels);
  const older = site.unreadable.count ? "Some epochs cannot be read, so this may be out of date." : [];
  return [headline, [text, caveats(panels), older].flat().join(" ")];
}

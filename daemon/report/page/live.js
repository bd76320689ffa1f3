// When the daemon serves the page, it asks for news. As a file it asks for nothing.

const live = { heardAt: null, trouble: null, touchedAt: -Infinity };

/** A reader who is busy is offered the new page; one who is not gets it. */
function showNews(isNew) {
  const BUSY_SECONDS = 60;
  if (isNew && nowSeconds() - live.touchedAt > BUSY_SECONDS) return location.reload();
  const told = `${isNew} ${live.trouble}`;
  if (told === live.told) return;
  live.told = told;
  const offer = html("button", { type: "button" }, "Show the new results");
  offer.addEventListener("click", () => location.reload());
  fill(byId("news"), live.trouble && html("span", { class: "notice" }, live.trouble), isNew && offer);
}

async function askForNews(version) {
  const PATIENCE_MS = 8000;
  let isNew = false;
  try {
    const health = await (await fetch("healthz", { signal: AbortSignal.timeout(PATIENCE_MS) })).json();
    live.heardAt = nowSeconds();
    live.trouble = health.problems.length ? sentence(health.problems.join("; ")) : null;
    isNew = Boolean(health.page) && health.page !== version;
  } catch {
    live.trouble = "The daemon does not answer, so this page may be out of date.";
  }
  drawTiles();
  showNews(isNew);
}

function followDaemon() {
  const EVERY_MS = 10000;
  const mark = byId("live");
  if (!mark || location.protocol === "file:") return;
  const ask = () => document.hidden || askForNews(mark.value);
  for (const type of ["pointerdown", "keydown", "wheel"])
    addEventListener(type, () => (live.touchedAt = nowSeconds()), { passive: true });
  document.addEventListener("visibilitychange", ask);
  setInterval(ask, EVERY_MS);
  ask();
}

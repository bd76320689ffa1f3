// Starts the page. The first screen is drawn at once, and the rest when all details have arrived.

const site = loadSite();

function redrawOnResize() {
  let width = byId("page").clientWidth;
  const redraw = () => {
    if (byId("page").clientWidth === width) return;
    width = byId("page").clientWidth;
    drawPanel();
  };
  addEventListener("resize", whenQuiet(redraw, 100));
  for (const type of ["beforeprint", "afterprint"])
    addEventListener(type, () => {
      document.body.classList.toggle("printing", type === "beforeprint");
      for (const entry of document.querySelectorAll("#attention details")) entry.open = type === "beforeprint";
      redraw();
    });
}

function startPanel() {
  const wished = new URLSearchParams(location.hash.slice(1));
  byId("panel").hidden = false;
  connectControls();
  choosePanel(site.panels.find((panel) => panel.name === wished.get("panel")) ?? site.panels[0], wished);
  redrawOnResize();
}

byId("page").hidden = false;
drawOverview();
setInterval(drawTiles, 60000);
addEventListener("DOMContentLoaded", () => {
  if (site.panels.length) startPanel();
  followDaemon();
  /* A frame's callbacks run before it is painted, and the timer after. */
  requestAnimationFrame(() => setTimeout(() => performance.mark("drawn")));
});

// Draws each chart to the width of its box. Labels and legends take room that is known only once they are
// drawn, so a chart that overflows or falls short is drawn again with the difference made up.
async function draw(box) {
  const room = box.clientWidth;
  const narrow = room < 520;
  let width = Math.max(room - 170, 120);
  for (let attempt = 0; attempt < 2; attempt++) {
    const spec = JSON.parse(box.firstElementChild.textContent);
    (spec.spec ?? spec).width = width;
    spec.config.legend.columns = narrow ? 1 : 3;
    spec.config.axis.labelLimit = narrow ? 150 : 280;
    if (box.dataset.along) spec.datasets = { rows: rowsOf(box) };
    box.view?.finalize();
    box.view = null;
    box.view = (await vegaEmbed(box.lastElementChild, spec, { mode: "vega-lite", renderer: "svg", actions: false })).view;
    if (box.dataset.along) await box.view.data("rows", rowsOf(box)).runAsync(); // A slider may have moved meanwhile.
    const spare = room - Number(box.querySelector("svg").getAttribute("width"));
    if (Math.abs(spare) < 8) break;
    width = Math.max(width + spare, 120);
  }
}

// A chart that is folded away is drawn when it is opened.
async function drawAll() {
  for (const box of document.querySelectorAll(".chart")) {
    if (box.closest("details:not([open])") || box.drawnAt === box.clientWidth) continue;
    box.drawnAt = box.clientWidth;
    await draw(box).catch(console.error);
  }
  document.body.dataset.drawn = "true";
}
let drawing = Promise.resolve();
const redraw = () => (drawing = drawing.then(drawAll));
addEventListener("resize", redraw);
addEventListener("toggle", redraw, true);
redraw();

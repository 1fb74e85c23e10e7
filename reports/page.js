// Draws each chart to the width of its box. Labels and legends take room that is known only once they are
// drawn, so a chart that overflows or falls short is drawn again with the difference made up.
async function draw(box) {
  const room = box.clientWidth;
  const narrow = room < 520;
  let width = Math.max(room - 170, 120);
  for (let attempt = 0; attempt < 2; attempt++) {
    const spec = JSON.parse(box.firstElementChild.textContent);
    (spec.spec ?? spec).width = width;
    spec.config.legend.columns = narrow ? (room - width > 130 ? 1 : 2) : 4;
    spec.config.axis.labelLimit = narrow ? 135 : 190;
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

let drawnAt = 0;
let drawing = Promise.resolve();
async function drawAll() {
  if (document.body.clientWidth === drawnAt) return;
  drawnAt = document.body.clientWidth;
  for (const box of document.querySelectorAll(".chart")) await draw(box).catch(console.error);
  document.body.dataset.drawn = "true";
}
const redraw = () => (drawing = drawing.then(drawAll));
addEventListener("resize", redraw);
redraw();

// The sliders of a sweep. Each position is a point that was simulated; nothing is worked out here.
const grid = JSON.parse(document.getElementById("grid").textContent);
const sliders = [...document.querySelectorAll(".sliders input")];
const gridRows = grid.rows.map((row) => Object.fromEntries(grid.columns.map((name, place) => [name, row[place]])));

// A chart's rows: those at the sliders' values, but for the keys that it runs along.
function rowsOf(box) {
  const along = JSON.parse(box.dataset.along);
  const atSlider = (row, key) => row[`k${key}`] === grid.keys[key].values[sliders[key].value];
  return gridRows
    .filter((row) => sliders.every((_, key) => along.includes(key) || atSlider(row, key)))
    .map((row) => ({ ...row, here: along.every((key) => atSlider(row, key)) }));
}

function showPoint() {
  let place = 0;
  sliders.forEach((slider, key) => {
    const text = grid.keys[key].texts[slider.value];
    slider.setAttribute("aria-valuetext", text);
    slider.previousElementSibling.querySelector("b").textContent = text;
    place = place * grid.keys[key].values.length + Number(slider.value);
  });
  const point = grid.points[place];
  document.getElementById("sentence").textContent = point.sentence;
  [...document.querySelector("header tbody").rows].forEach((row, policy) => {
    [...row.cells].slice(1).forEach((cell, column) => {
      cell.textContent = (point.rows[policy]?.[column + 1] ?? "–").replace(/ (?=%)|(?<=±) /g, "\u00a0");
    });
  });
  for (const box of document.querySelectorAll("[data-along]")) box.view?.data("rows", rowsOf(box)).resize().runAsync();
}

for (const slider of sliders) slider.addEventListener("input", showPoint);
showPoint();

"use strict";

// A heading sorts its table. Cells with no value stay last in both directions.
const words = new Intl.Collator("en", { numeric: true });
function compare(a, b, sign) {
  const [x, y] = [a.dataset.number, b.dataset.number];
  if (x !== undefined && y !== undefined) return sign * (Number(x) - Number(y));
  if (x !== undefined || y !== undefined) return x === undefined ? 1 : -1;
  if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
  return sign * words.compare(a.textContent, b.textContent);
}
for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    // A row may have one sentence in the place of its figures.
    const cellOf = (row) => row.cells[Math.min(heading.cellIndex, row.cells.length - 1)];
    body.append(...[...body.rows].sort((a, b) => compare(cellOf(a), cellOf(b), sign)));
  });
}

// A chart shows the values of the point nearest to the pointer, so a finger need not be exact.
const tip = document.getElementById("tip");
let shown;
function hide() {
  tip.hidden = true;
  shown?.classList.remove("shown");
}
function show(event) {
  hide();
  const chart = event.target.closest(".charts svg");
  const points = [...(chart?.querySelectorAll("[data-values]") ?? [])];
  if (points.length === 0) return;
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
  const distance = (point) => Math.hypot(point.cx.baseVal.value - at.x, point.cy.baseVal.value - at.y);
  shown = points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
  shown.classList.add("shown");
  tip.textContent = shown.dataset.values;
  tip.hidden = false;
  const box = shown.getBoundingClientRect();
  const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = box.top - tip.offsetHeight - 8;
  tip.style.left = scrollX + Math.max(4, Math.min(box.left - tip.offsetWidth / 2, rightmost)) + "px";
  tip.style.top = scrollY + (above < 0 ? box.bottom + 8 : above) + "px";
}
document.addEventListener("pointermove", show);
document.addEventListener("pointerdown", show);
addEventListener("resize", hide);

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

// A chart shows the values of what is under the pointer, or near it, so a finger need not be exact.
// Lengths are in the chart's own units. Package chart says what the data attributes mean.
const onMark = 3.5, nearEnough = 30, covering = 2, samePixel = 0.5, mostValues = 8;
const centre = (spot) => ({ x: spot.cx.baseVal.value, y: spot.cy.baseVal.value });
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const numbers = (text) => text?.split(" ").map(Number) ?? [];
const least = (items, size) => items.map((item) => [size(item), item]).reduce((a, b) => (b[0] < a[0] ? b : a))[1];

function inSlot(spot, at) {
  const [left, right] = numbers(spot.dataset.x), [top, bottom] = numbers(spot.dataset.y);
  return !(at.x < left || at.x > right || at.y < top || at.y > bottom);
}
function distance(spot, at) {
  const from = centre(spot), ends = numbers(spot.dataset.strokes);
  let nearest = apart(from, at);
  for (let i = 0; i < ends.length; i += 2) {
    const dx = ends[i] - from.x, dy = ends[i + 1] - from.y;
    const part = Math.max(0, Math.min(1, ((at.x - from.x) * dx + (at.y - from.y) * dy) / (dx * dx + dy * dy)));
    nearest = Math.min(nearest, apart({ x: from.x + part * dx, y: from.y + part * dy }, at));
  }
  return nearest;
}
function spotAt(spots, at) {
  const marks = spots.filter((spot) => "mark" in spot.dataset && apart(centre(spot), at) <= onMark);
  if (marks.length > 0) return least(marks, (spot) => apart(centre(spot), at));
  const near = spots.filter((spot) => spot.dataset.x || spot.dataset.y || distance(spot, at) <= nearEnough);
  return near.length > 0 ? least(near, (spot) => distance(spot, at)) : undefined;
}
// Points that cover each other are listed together, since a pointer cannot choose among them.
function valuesAt(spots, chosen) {
  const gap = (spot) => apart(centre(spot), centre(chosen));
  const others = spots.filter((spot) => spot !== chosen && gap(spot) < covering).sort((a, b) => gap(a) - gap(b));
  const listed = [chosen, ...others].filter((spot, i, all) =>
    gap(spot) < samePixel || i === all.findIndex((other) => other.dataset.series === spot.dataset.series));
  const byHeading = new Map();
  for (const spot of listed.slice(0, mostValues)) {
    const [place, figure, ...values] = spot.dataset.values.split("\n");
    const heading = place + "\n" + figure;
    byHeading.set(heading, [...(byHeading.get(heading) ?? [heading]), ...values]);
  }
  const more = listed.length > mostValues ? [`and ${listed.length - mostValues} more`] : [];
  return [...[...byHeading.values()].map((lines) => lines.join("\n")), ...more].join("\n\n");
}

const tip = document.getElementById("tip");
let shown;
function hide() {
  tip.hidden = true;
  shown?.classList.remove("shown");
}
function show(event) {
  hide();
  const chart = event.target.closest(".charts svg");
  if (!chart) return;
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
  const spots = [...chart.querySelectorAll("[data-values]")].filter((spot) => inSlot(spot, at));
  shown = spotAt(spots, at);
  if (!shown) return;
  shown.classList.add("shown");
  tip.textContent = valuesAt(spots, shown);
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

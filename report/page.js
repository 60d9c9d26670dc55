// A heading sorts its table. Cells with no value stay last in both directions.
const words = new Intl.Collator("en", { numeric: true });
/** @type {(a: HTMLElement, b: HTMLElement, sign: number) => number} */
function compare(a, b, sign) {
  const [x, y] = [a.dataset.number, b.dataset.number];
  if (x !== undefined && y !== undefined) return sign * (Number(x) - Number(y));
  if (x !== undefined || y !== undefined) return x === undefined ? 1 : -1;
  if (!a.textContent || !b.textContent) return Number(!a.textContent) - Number(!b.textContent);
  return sign * words.compare(a.textContent, b.textContent);
}
for (const table of document.querySelectorAll("table")) {
  const [headings, body] = [table.querySelectorAll("th"), table.tBodies[0]];
  for (const heading of headings) {
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      /** A row may have one sentence in the place of its figures. @param {HTMLTableRowElement} row */
      const cellOf = (row) => row.cells[Math.min(heading.cellIndex, row.cells.length - 1)];
      body.append(...[...body.rows].sort((a, b) => compare(cellOf(a), cellOf(b), sign)));
    });
  }
}

// A chart shows the values of what is under the pointer, or near it, so a finger need not be exact.
// Lengths are in the chart's own units. Package chart says what the data attributes mean.
/** @typedef {SVGCircleElement} Spot */
/** @typedef {{x: number, y: number}} Place */
const onMark = 3.5, nearEnough = 30, covering = 2, samePixel = 0.5, mostValues = 8;
/** @type {(spot: Spot) => Place} */
const centre = (spot) => ({ x: spot.cx.baseVal.value, y: spot.cy.baseVal.value });
/** @type {(a: Place, b: Place) => number} */
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
/** @type {(text?: string) => number[]} */
const numbers = (text) => text?.split(" ").map(Number) ?? [];
/** @type {(spots: Spot[], size: (spot: Spot) => number) => Spot} */
const least = (spots, size) => spots.reduce((a, b) => (size(b) < size(a) ? b : a));
/** @type {(chart: Element) => Spot[]} */
const spotsOf = (chart) => [...chart.querySelectorAll("circle")].filter((spot) => spot.dataset.values);
/** @type {(spot: Spot) => string[]} */
const linesOf = (spot) => spot.dataset.values?.split("\n") ?? [];

/** @type {(spot: Spot, at: Place) => boolean} */
function inSlot(spot, at) {
  const [left, right] = numbers(spot.dataset.x), [top, bottom] = numbers(spot.dataset.y);
  return !(at.x < left || at.x > right || at.y < top || at.y > bottom);
}
/** @type {(spot: Spot, at: Place) => number} */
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
/** @type {(spots: Spot[], at: Place) => Spot | undefined} */
function spotAt(spots, at) {
  const marks = spots.filter((spot) => "mark" in spot.dataset && apart(centre(spot), at) <= onMark);
  if (marks.length > 0) return least(marks, (spot) => apart(centre(spot), at));
  const near = spots.filter((spot) => spot.dataset.x || spot.dataset.y || distance(spot, at) <= nearEnough);
  return near.length > 0 ? least(near, (spot) => distance(spot, at)) : undefined;
}
/**
 * Points that cover each other are listed together, since a pointer cannot choose among them.
 * So are those of one colour at one place, which are a figure's simulation and its theories.
 * @type {(spots: Spot[], chosen: Spot) => string}
 */
function valuesAt(spots, chosen) {
  /** @param {Spot} spot */
  const gap = (spot) => apart(centre(spot), centre(chosen));
  /** @param {Spot} spot */
  const sameFigure = (spot) => spot.dataset.color === chosen.dataset.color && linesOf(spot)[0] === linesOf(chosen)[0];
  const others = spots.filter((spot) => spot !== chosen && (gap(spot) < covering || sameFigure(spot))).sort((a, b) => gap(a) - gap(b));
  const listed = [chosen, ...others].filter((spot, i, all) =>
    gap(spot) < samePixel || i === all.findIndex((other) => other.dataset.series === spot.dataset.series));
  /** @type {Map<string, string[]>} */
  const byHeading = new Map();
  for (const spot of listed.slice(0, mostValues)) {
    const [place, figure, ...values] = linesOf(spot);
    const heading = `${place}\n${figure}`;
    byHeading.set(heading, [...(byHeading.get(heading) ?? [heading]), ...values]);
  }
  const more = listed.length > mostValues ? [`and ${listed.length - mostValues} more`] : [];
  return [...[...byHeading.values()].map((lines) => lines.join("\n")), ...more].join("\n\n");
}

const tip = /** @type {HTMLElement} */ (document.getElementById("tip"));
/** @type {Spot | undefined} */
let shown;
function hide() {
  tip.hidden = true;
  shown?.classList.remove("shown");
  shown = undefined;
}
/** @type {(spots: Spot[], spot: Spot | undefined) => void} */
function show(spots, spot) {
  hide();
  if (!spot) return;
  shown = spot;
  spot.classList.add("shown");
  tip.textContent = valuesAt(spots, spot);
  tip.hidden = false;
  const box = spot.getBoundingClientRect();
  const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = box.top - tip.offsetHeight - 8;
  tip.style.left = `${scrollX + Math.max(4, Math.min(box.left - tip.offsetWidth / 2, rightmost))}px`;
  tip.style.top = `${scrollY + (above < 0 ? box.bottom + 8 : above)}px`;
}
/** @param {PointerEvent} event */
function point(event) {
  const chart = event.target instanceof Element && event.target.closest(".charts svg");
  if (!(chart instanceof SVGSVGElement)) return hide();
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM()?.inverse());
  const spots = spotsOf(chart).filter((spot) => inSlot(spot, at));
  show(spots, spotAt(spots, at));
}
/** Left and right go from point to point, and up and down from curve to curve. @param {KeyboardEvent} event */
function step(event) {
  if (event.key === "Escape") return hide();
  const by = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by || !(event.target instanceof SVGSVGElement)) return;
  event.preventDefault();
  const spots = spotsOf(event.target), from = shown;
  if (!from || !spots.includes(from)) return show(spots, spots[0]);
  if (event.key === "ArrowRight" || event.key === "ArrowLeft") return show(spots, spots.at((spots.indexOf(from) + by) % spots.length));
  const curves = [...new Set(spots.map((spot) => spot.dataset.series))];
  const next = curves.at((curves.indexOf(from.dataset.series) + by) % curves.length);
  show(spots, least(spots.filter((spot) => spot.dataset.series === next), (spot) => Math.abs(centre(spot).x - centre(from).x)));
}
for (const chart of document.querySelectorAll(".charts svg")) chart.setAttribute("tabindex", "0");
document.addEventListener("pointermove", point);
document.addEventListener("pointerdown", point);
document.addEventListener("keydown", step);
document.addEventListener("focusout", (event) => event.relatedTarget && hide());
addEventListener("resize", hide);

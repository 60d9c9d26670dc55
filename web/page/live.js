// The sliders, and the figures that follow them.

/** @import {Figure, Knob, Request} from "./types.js" */
import { find, make } from "./dom.js";
import { Engine } from "./engine.js";

const theorist = new Engine();
const simulator = new Engine();
const figures = find("#figures", HTMLElement);
const note = find("#live", HTMLElement);
const noTheory = find("#no-theory", HTMLElement);
const hint = note.textContent;

/**
 * @param {Knob[]} knobs
 * @param {Map<string, string>} moved The values that differ from the scenario's, which it keeps up.
 * @param {() => void} changed
 */
export function showKnobs(knobs, moved, changed) {
  const rows = knobs.map((knob) => {
    const slider = make("input", { type: "range", name: knob.key, min: String(knob.min), max: String(knob.max), step: String(knob.step) });
    const shown = make("output", {}, moved.get(knob.key) ?? String(knob.value));
    slider.value = shown.value;
    slider.addEventListener("input", () => {
      shown.value = slider.value;
      moved.set(knob.key, slider.value);
      changed();
    });
    return make("label", {}, knob.label, slider, shown);
  });
  find("#knobs", HTMLElement).replaceChildren(...rows);
}

/**
 * Draws one figure: the theory as a line, and the rounds of simulation one below the other.
 * @param {string} name
 * @param {Figure | undefined} theory
 * @param {Figure[]} rounds
 */
function draw(name, theory, rounds) {
  const all = theory ? [theory, ...rounds] : rounds;
  const low = Math.min(...all.map((f) => f.low));
  const width = Math.max(...all.map((f) => f.high)) - low;
  /** @param {number} x */
  const place = (x) => (width > 0 ? 5 + (90 * (x - low)) / width : 50);
  const track = make("div", { className: "track" });
  rounds.forEach((f, i) => {
    const bar = track.appendChild(make("div", { className: "interval" }));
    Object.assign(bar.style, { top: `${2 + 8 * i}px`, left: `${place(f.low)}%`, width: `${place(f.high) - place(f.low)}%` });
  });
  if (theory) track.appendChild(make("div", { className: "theory" })).style.left = `${place(theory.value)}%`;
  const texts = [theory && `theory ${theory.text}`, rounds.length > 0 && `simulation ${rounds.at(-1)?.text}`].filter(Boolean);
  return make("div", {}, make("p", {}, make("b", {}, name), `: ${texts.join(", ")}`), track);
}

/** Stops following, and takes away the figures, which are of a scenario that has changed. */
export function forget() {
  theorist.stop();
  simulator.stop();
  figures.replaceChildren();
  note.textContent = hint;
  noTheory.textContent = "";
}

/** @param {Omit<Request, "command">} request */
export async function follow(request) {
  /** @type {Figure[]} */
  let theory = [];
  /** @type {Figure[]} */
  const rounds = [];
  const redraw = () => {
    const names = new Set([...theory, ...rounds].map((f) => f.name));
    figures.replaceChildren(...[...names].map((name) => draw(name, theory.find((f) => f.name === name), rounds.filter((f) => f.name === name))));
  };
  /** @param {import("./types.js").Reply} reply */
  const addRound = (reply) => {
    if (reply.stopped) return;
    rounds.push(...(reply.figures ?? []));
    note.textContent = reply.error ?? reply.progress ?? "";
    redraw();
  };
  note.textContent = "Simulating…";
  simulator.ask({ ...request, command: "closer" }, addRound).then(addRound);
  const solved = await theorist.ask({ ...request, command: "theory" });
  if (solved.stopped) return;
  theory = solved.figures ?? [];
  noTheory.textContent = solved.error ?? "";
  redraw();
}

// Replays the jobs of a real run under two policies.

/** @import {Job} from "./types.js" */
import { find, make } from "./dom.js";
import { Engine } from "./engine.js";

const policies = { random: "random", "round-robin": "round robin", sq: "shorter of two", jsq: "shortest of all", jiq: "an idle one" };
const servers = 8;
const servicesInASecond = 0.8;

const engine = new Engine();
const button = find("#pause", HTMLButtonElement);
const sides = [...document.querySelectorAll(".race > div")].map((side) => ({
  choice: find("select", HTMLSelectElement, side),
  canvas: find("canvas", HTMLCanvasElement, side),
  caption: find("p", HTMLElement, side),
}));

/** @type {Job[][]} */
let races = [];
let now = 0;
let paused = false;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Job[]} present In the order of their arrival.
 */
function draw(canvas, present) {
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const [side, top, floor, flash] = [26, 24, canvas.height - 20, 0.25];
  /** @param {number} server */
  const across = (server) => ((server + 0.5) * canvas.width) / servers;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.fillStyle = pen.strokeStyle = getComputedStyle(canvas).color;
  pen.lineWidth = 3;
  pen.fillRect(canvas.width / 2 - 40, top - 12, 80, 12);
  for (let server = 0; server < servers; server++) {
    pen.fillRect(across(server) - side, floor + 4, 2 * side, 4);
    present
      .filter((job) => job.Server === server)
      .forEach((job, place) => {
        const y = Math.max(2 * top, floor - (place + 1) * (side + 6));
        pen[job.Start <= now ? "fillRect" : "strokeRect"](across(server) - side / 2, y, side, side);
        pen.globalAlpha = Math.max(0, 1 - (now - job.Arrival) / flash);
        pen.stroke(new Path2D(`M ${canvas.width / 2} ${top} L ${across(server)} ${y}`));
        pen.globalAlpha = 1;
      });
  }
}

function show() {
  races.forEach((jobs, i) => {
    const present = jobs.filter((job) => job.Arrival <= now && now < job.End);
    draw(sides[i].canvas, present);
    sides[i].caption.textContent = `${present.filter((job) => job.Start > now).length} waiting at time ${now.toFixed(0)}`;
  });
}

async function load() {
  const reply = await engine.ask({ command: "race", policies: sides.map((side) => side.choice.value) });
  races = reply.races ?? races;
  show();
}

/** @param {boolean} to */
function pause(to) {
  paused = to;
  button.textContent = paused ? "Play" : "Pause";
}

/** @param {number} last The time of the frame before, in ms. */
function animate(last) {
  requestAnimationFrame((time) => {
    const end = races[0]?.at(-1)?.Arrival;
    if (!paused && end) {
      now = (now + (Math.min(time - last, 100) / 1000) * servicesInASecond) % end;
      show();
    }
    animate(time);
  });
}

export function startRace() {
  sides.forEach(({ choice }, i) => {
    choice.append(...Object.entries(policies).map(([value, name]) => make("option", { value }, name)));
    choice.value = ["random", "sq"][i];
    choice.addEventListener("change", load);
  });
  button.addEventListener("click", () => pause(!paused));
  pause(matchMedia("(prefers-reduced-motion: reduce)").matches);
  now = 20; // when the queues have filled
  load();
  animate(performance.now());
}

// The scenario and its link, and the questions that are asked of it.

/** @import {Reply} from "./types.js" */
import { find, make } from "./dom.js";
import { editor, showError } from "./editor.js";
import { Engine, logs } from "./engine.js";
import { follow, forget, showKnobs } from "./live.js";
import { startRace } from "./race.js";

const mostLogBytes = 50e6;

const checker = new Engine();
const runner = new Engine();
const examples = find("#examples", HTMLSelectElement);
const targets = find("#targets", HTMLInputElement);
const unknown = find("#find", HTMLSelectElement);
const status = find("#status", HTMLElement);
const stop = find("#stop", HTMLButtonElement);
const editFarm = find("#edit-farm", HTMLButtonElement);

/** What the sliders have set, by key. @type {Map<string, string>} */
const moved = new Map();
const question = () => ({ scenario: editor.value, sets: [...moved].map(([key, value]) => `${key}=${value}`) });

/**
 * Returns a function that acts once it has not been called for a moment.
 * @param {() => void} act
 */
function settled(act) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(act, 120);
  };
}

/**
 * @param {string} text
 * @param {boolean} [failed]
 */
function say(text, failed = false) {
  status.textContent = text;
  status.classList.toggle("failed", failed);
}

// The address has the whole state after its #, which a browser sends to no host.
function writeLink() {
  const link = new URLSearchParams([["scenario", editor.value], ["targets", targets.value], ["find", unknown.value], ...moved]);
  history.replaceState(null, "", `#${link}`);
}

/** A link fills in the page, and runs nothing. */
function readLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  if (!link.has("scenario")) return false;
  targets.value = link.get("targets") ?? targets.value;
  unknown.value = link.get("find") ?? unknown.value;
  examples.value = "";
  useScenario(link.get("scenario") ?? "", link);
  return true;
}

const sliderMoved = settled(() => {
  writeLink();
  follow(question());
});

/** @param {URLSearchParams} [link] It may say where the sliders stand. */
async function check(link) {
  const reply = await checker.ask({ command: "check", scenario: editor.value });
  if (reply.stopped) return false;
  for (const { key } of reply.knobs ?? []) {
    const value = link?.get(key);
    if (value && Number.isFinite(Number(value))) moved.set(key, value);
  }
  showError(reply);
  showKnobs(reply.knobs ?? [], moved, sliderMoved);
  writeLink();
  return !reply.error;
}

function clearScenario() {
  moved.clear();
  forget();
  showKnobs([], moved, sliderMoved);
  showError({});
}

/**
 * @param {string} text
 * @param {URLSearchParams} [link]
 */
function useScenario(text, link) {
  editor.value = text;
  clearScenario();
  return check(link);
}

/**
 * @param {string} selector
 * @param {string} content
 */
function offer(selector, content) {
  const link = find(selector, HTMLAnchorElement);
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
}

/** @param {Reply} reply */
function showAnswer({ report, result, farm }) {
  find("#saves", HTMLElement).hidden = !report;
  find("#answer", HTMLElement).replaceChildren();
  if (!report || !result) return;
  const frame = make("iframe", { title: "The answer" });
  frame.sandbox.add("allow-scripts");
  frame.srcdoc = report;
  find("#answer", HTMLElement).append(frame);
  offer("#save-result", result);
  offer("#save-report", report);
  editFarm.hidden = !farm;
  editFarm.onclick = () => useScenario(farm ?? "").then(() => editor.focus());
}

/** @param {string} command */
async function ask(command) {
  const request = { ...question(), command, targets: targets.value.split(",").filter((t) => t.trim()), find: unknown.value };
  const answered = runner.ask(request, (reply) => say(`${reply.progress}…`));
  showAnswer({ done: false });
  say("Working…");
  stop.disabled = false;
  const reply = await answered;
  if (reply.stopped) return;
  stop.disabled = true;
  say(reply.error ?? "Done.", Boolean(reply.error));
  if (reply.line && request.scenario === editor.value) showError(reply);
  showAnswer(reply);
}

/** @param {File[]} files */
function fitLogs(files) {
  if (files.length === 0) return;
  if (files.reduce((bytes, file) => bytes + file.size, 0) > mostLogBytes) {
    return say(`A browser takes logs of up to ${mostLogBytes / 1e6} MB. For this one, install lbsim and run: lbsim fit LOG`, true);
  }
  logs.splice(0, logs.length, ...files);
  examples.value = "";
  useScenario(`arrivals:\n  trace: {file: ${JSON.stringify(files.map((file) => file.name))}}\n`);
  status.scrollIntoView({ block: "center" });
  ask("fit");
}

const edited = settled(check);
editor.addEventListener("input", () => {
  examples.value = "";
  clearScenario();
  writeLink();
  edited();
});
for (const field of [targets, unknown]) field.addEventListener("change", writeLink);
for (const button of document.querySelectorAll("button")) {
  const command = button.dataset.command;
  if (command) button.addEventListener("click", () => ask(command));
}
stop.addEventListener("click", () => {
  runner.stop();
  stop.disabled = true;
  say("Stopped.");
});
find("#share", HTMLElement).addEventListener("click", async () => {
  writeLink();
  try {
    await navigator.clipboard.writeText(location.href);
    say("The link is copied. It holds the scenario, and no log.");
  } catch {
    say("Copy the link from the address bar. It holds the scenario, and no log.");
  }
});
const chooser = find("#log", HTMLInputElement);
chooser.addEventListener("change", () => fitLogs([...(chooser.files ?? [])]));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length > 0) event.preventDefault();
  fitLogs(files);
});
addEventListener("hashchange", readLink);

const linked = readLink();
const listed = await new Engine().ask({ command: "examples" });
const texts = new Map(listed.examples?.map((example) => [example.Name, example.Text]));
examples.append(...(listed.examples ?? []).map((example) => make("option", { value: example.Name, title: example.Summary }, example.Name)));
async function useExample() {
  const text = texts.get(examples.value);
  if (text && (await useScenario(text))) follow(question());
}
examples.addEventListener("change", useExample);
if (!linked && !editor.value) {
  examples.value = "steady";
  useExample();
}
say(listed.error ?? "Ready.", Boolean(listed.error));
startRace();

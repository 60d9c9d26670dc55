import { find, make } from "./dom.js";

export const editor = find("#scenario", HTMLTextAreaElement);
const lines = find("#lines", HTMLElement);
const error = find("#error", HTMLElement);

/**
 * Numbers the lines, and shows an error at its own. With none it clears the last.
 * @param {{error?: string, line?: number}} fault
 */
export function showError(fault) {
  const mostLines = 5000;
  const numbers = editor.value.split("\n", mostLines).map((_, i) => make(i + 1 === fault.line ? "mark" : "span", {}, `${i + 1}\n`));
  lines.replaceChildren(...numbers);
  lines.scrollTop = editor.scrollTop;
  error.textContent = fault.error?.replace(/^scenario\.yaml(, |: )/, "") ?? "";
  editor.setAttribute("aria-invalid", String(Boolean(fault.error)));
}

editor.addEventListener("scroll", () => {
  lines.scrollTop = editor.scrollTop;
});

/** @import {Reply, Request} from "./types.js" */

/** The logs that were dropped on the page. They go to its workers, and nowhere else. @type {File[]} */
export const logs = [];

async function compile() {
  const response = await fetch("lbsim.bin");
  if (!response.ok || !response.body) throw new Error(`lbsim.bin: ${response.status} ${response.statusText}`);
  const bytes = response.body.pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compileStreaming(new Response(bytes, { headers: { "Content-Type": "application/wasm" } }));
}
const program = compile();

/** An engine answers one request at a time in a worker. A new request stops the last. */
export class Engine {
  /** @type {Worker | undefined} */
  #worker;
  /** @type {((reply: Reply) => void) | undefined} */
  #finish;

  /**
   * @param {Request} request
   * @param {(reply: Reply) => void} [progress]
   * @returns {Promise<Reply>}
   */
  ask(request, progress) {
    this.stop();
    const worker = this.#worker ?? new Worker("worker.js", { type: "module" });
    this.#worker = worker;
    return new Promise((resolve) => {
      this.#finish = resolve;
      /** @param {string} cause */
      const fail = (cause) => {
        if (worker === this.#worker) this.#end({ done: true, error: `The simulator failed: ${cause}` });
      };
      worker.onerror = (event) => fail(event.message || "it did not load");
      worker.onmessage = (event) => {
        /** @type {Reply} */
        const reply = JSON.parse(event.data);
        if (!reply.done) return progress?.(reply);
        this.#finish = undefined;
        resolve(reply);
      };
      program.then((module) => worker.postMessage({ module, logs, request }), fail);
    });
  }

  stop() {
    if (this.#finish) this.#end({ done: true, stopped: true });
  }

  /** @param {Reply} reply */
  #end(reply) {
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#finish?.(reply);
    this.#worker = this.#finish = undefined;
  }
}

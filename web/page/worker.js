// Runs the Go program. Go reads files through the global fs, which here has only the dropped logs.

/** @typedef {(error: Error | null, value?: number | object) => void} Callback */

/** @type {Map<string, Uint8Array>} */
const files = new Map();
/** What is still to read of each open file, by its descriptor. @type {Map<number, Uint8Array>} */
const open = new Map();
let lastDescriptor = 2;

/** @param {string} path */
const contentOf = (path) => files.get(path.replace(/^\.?\//, ""));
const missing = () => Object.assign(new Error("no such file"), { code: "ENOENT" });

/**
 * @param {Uint8Array | undefined} content
 * @param {Callback} done
 */
function describe(content, done) {
  if (!content) return done(missing());
  const zeros = ["dev", "ino", "nlink", "uid", "gid", "rdev", "blksize", "blocks", "atimeMs", "mtimeMs", "ctimeMs"].map((key) => [key, 0]);
  done(null, { ...Object.fromEntries(zeros), mode: 0o100444, size: content.length, isDirectory: () => false });
}

/** @type {(path: string, done: Callback) => void} */
const stat = (path, done) => describe(contentOf(path), done);

const readOnly = {
  stat,
  lstat: stat,
  /** @type {(descriptor: number, done: Callback) => void} */
  fstat: (descriptor, done) => describe(open.get(descriptor), done),
  /** @type {(path: string, flags: number, mode: number, done: Callback) => void} */
  open(path, _flags, _mode, done) {
    const content = contentOf(path);
    if (!content) return done(missing());
    open.set(++lastDescriptor, content);
    done(null, lastDescriptor);
  },
  /** @type {(descriptor: number, into: Uint8Array, offset: number, length: number, position: null, done: Callback) => void} */
  read(descriptor, into, offset, length, _position, done) {
    const left = open.get(descriptor) ?? new Uint8Array();
    into.set(left.subarray(0, length), offset);
    open.set(descriptor, left.subarray(length));
    done(null, Math.min(length, left.length));
  },
  /** @type {(descriptor: number, done: Callback) => void} */
  close(descriptor, done) {
    open.delete(descriptor);
    done(null);
  },
};

/**
 * What Go's wasm_exec.js and the program add to the worker.
 * @typedef {object} Runtime
 * @property {object} fs
 * @property {{cwd: () => string}} process
 * @property {new () => {importObject: WebAssembly.Imports, run: (instance: WebAssembly.Instance) => Promise<void>}} Go
 * @property {(request: string) => void} [ask]
 */
const runtime = /** @type {typeof globalThis & Runtime} */ (globalThis);

/** @param {WebAssembly.Module} module */
async function start(module) {
  await import(new URL("wasm_exec.js", import.meta.url).href);
  Object.assign(runtime.fs, readOnly);
  runtime.process.cwd = () => "/";
  const go = new runtime.Go();
  go.run(await WebAssembly.instantiate(module, go.importObject)).then(() => reportError(new Error("it ran out of memory, or met a fault")));
}

/** @param {{module: WebAssembly.Module, logs: File[], request: object}} message */
async function answer({ module, logs, request }) {
  if (!runtime.ask) await start(module);
  files.clear();
  for (const log of logs) files.set(log.name, new Uint8Array(await log.arrayBuffer()));
  runtime.ask?.(JSON.stringify(request));
}

addEventListener("message", (event) => answer(event.data).catch(reportError));

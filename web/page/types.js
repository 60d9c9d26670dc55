// The types of package answer, as JSON has them.

/**
 * @typedef {object} Request
 * @property {string} command
 * @property {string} [scenario]
 * @property {string[]} [sets]
 * @property {string[]} [targets]
 * @property {string} [find]
 * @property {string[]} [policies]
 */

/** @typedef {{key: string, label: string, value: number, min: number, max: number, step: number}} Knob */
/** @typedef {{name: string, text: string, value: number, low: number, high: number}} Figure */
/** @typedef {{Arrival: number, Start: number, End: number, Server: number}} Job */

/**
 * @typedef {object} Reply
 * @property {boolean} done
 * @property {boolean} [stopped] The page gave up on the request.
 * @property {string} [progress]
 * @property {string} [error]
 * @property {number} [line]
 * @property {string} [result]
 * @property {string} [report]
 * @property {string} [farm]
 * @property {{Name: string, Summary: string, Text: string}[]} [examples]
 * @property {Knob[]} [knobs]
 * @property {Figure[]} [figures]
 * @property {Job[][]} [races]
 */

export {};

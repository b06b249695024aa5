import { checkNames, reject } from "../execution/options.js";
import { warn } from "./trace-output.js";
import type { TraceOptions } from "./trace-types.js";

const FIGURES = ["time", "memory", "size"] as const;
const PATHS = ["file", "chrome"] as const;
const SWITCHES = ["stderr", ...FIGURES] as const;
const NAMES = ["context", ...PATHS, ...SWITCHES] as const;

let defaults: TraceOptions | undefined;

function readEnvironment(): TraceOptions {
  const { FUSEQ_TRACE: target = "", FUSEQ_TRACE_CHROME: chrome, FUSEQ_TRACE_FIGURES: list } = process.env;
  const figures = list ? list.split(",").map((name) => name.trim()) : ["time"];
  const unknown = figures.find((name) => ![...FIGURES, "none"].includes(name));
  if (unknown !== undefined)
    warn(`FUSEQ_TRACE_FIGURES has ${JSON.stringify(unknown)}, but there are time, memory, size and none.`);
  const stderr = target === "stderr" || target === "1";
  return {
    file: stderr || ["", "0", "channel"].includes(target) ? undefined : target,
    stderr,
    chrome: chrome || undefined,
    ...Object.fromEntries(FIGURES.map((name) => [name, figures.includes(name)])),
  };
}

/** The option `trace`, over the environment. */
export function traceSettings(given: boolean | TraceOptions | undefined): TraceOptions {
  defaults ??= readEnvironment();
  if (given === undefined || given === true) return defaults;
  checkNames("trace options", given, NAMES);
  const options = given as TraceOptions;
  for (const name of PATHS) {
    const path: unknown = options[name];
    if (path !== undefined && (typeof path !== "string" || path === "")) reject(`trace.${name}`, "a path", path);
  }
  for (const name of SWITCHES) {
    const value: unknown = options[name];
    if (value !== undefined && typeof value !== "boolean") reject(`trace.${name}`, "true or false", value);
  }
  const settings: Record<string, unknown> = {};
  for (const name of NAMES) settings[name] = options[name] ?? defaults[name];
  return settings;
}

import { getSystemErrorMap } from "node:util";
import { OutputError } from "../errors.js";

/** What Node would throw for an error number of the system. */
export function systemError(number: number): Error {
  const [code, message] = getSystemErrorMap().get(-number) ?? [`errno ${number}`, "the system refused"];
  return Object.assign(new Error(`${message} (${code})`), { errno: -number, code });
}

/** Turns an error of the system into one that names the output. */
export function explainOutputError(error: unknown, file: string): unknown {
  const { errno } = (error ?? {}) as { errno?: unknown };
  if (typeof errno !== "number") return error;
  return new OutputError(`${systemError(Math.abs(errno)).message}.`, file, { cause: error });
}

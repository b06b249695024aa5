import type { TaskFailure } from "../contract/task.js";
import { FuseqError, InputError, OutputError, ParameterError, QueryError, StepError } from "../errors.js";

const CLASSES = { FuseqError, InputError, OutputError, ParameterError, QueryError, StepError, RangeError, TypeError };

export function errorToJson(error: unknown): TaskFailure {
  if (!(error instanceof Error)) return { name: "Error", message: String(error), fields: {} };
  const { name, message, code } = error as Error & { code?: unknown };
  const own = error instanceof FuseqError ? Object.entries(error) : [];
  const fields = own.filter(([key, value]) => key !== "name" && key !== "code" && value !== undefined);
  return { name, code: typeof code === "string" ? code : undefined, message, fields: Object.fromEntries(fields) };
}

/** An error of the same class, with the same message and fields. */
export function errorFromJson({ name, code, message, fields }: TaskFailure): Error {
  // The classes' own constructors would word the message again.
  const kind = Object.hasOwn(CLASSES, name) ? CLASSES[name as keyof typeof CLASSES] : Error;
  const error = Reflect.construct(Error, [message], kind) as Error;
  return Object.assign(error, fields, { name }, code === undefined ? {} : { code });
}

import type { FailureSite, SourcePosition } from "./contract/manifest.js";

/** The base of every error that a compiled query raises. Programs should test `code`, not the message. */
export class FuseqError extends Error {
  override readonly name: string = "FuseqError";
  readonly code: string;

  constructor(code: string, message: string, options?: { readonly cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export interface InputLocation {
  readonly table: string;
  readonly column?: string | undefined;
  /** Counts from 0: in the file if there is one, or else in the whole input. */
  readonly row?: number | undefined;
  readonly file?: string | undefined;
  /** In a text file. It counts from 1. */
  readonly line?: number | undefined;
}

/** An input cannot be read, or does not fit the table's declaration. */
export class InputError extends FuseqError {
  override readonly name: string = "InputError";
  readonly table: string;
  readonly column: string | undefined;
  readonly row: number | undefined;
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(cause: string, where: InputLocation, options?: { readonly cause?: unknown }) {
    super("FUSEQ_INPUT", `${formatLocation(where)}: ${cause}`, options);
    this.table = where.table;
    this.column = where.column;
    this.row = where.row;
    this.file = where.file;
    this.line = where.line;
  }
}

/** What is wrong, without where. */
export function causeOf(error: InputError): string {
  return error.message.slice(`${formatLocation(error)}: `.length);
}

function formatLocation({ table, column, row, file, line }: InputLocation, subject: string = "Table"): string {
  const parts = [`${subject} ${JSON.stringify(table)}`];
  if (file !== undefined) parts.push(`file ${JSON.stringify(file)}`);
  if (line !== undefined) parts.push(`line ${line}`);
  if (column !== undefined) parts.push(`column ${JSON.stringify(column)}`);
  if (row !== undefined && line === undefined) parts.push(`row ${row}`);
  return parts.join(", ");
}

/** The function of a `mapBatches` step returned what does not fit the step's schema. */
export class StepError extends FuseqError {
  override readonly name: string = "StepError";
  readonly step: string;
  readonly column: string | undefined;
  /** Counts from 0, in what one call returned. */
  readonly row: number | undefined;

  constructor(cause: string, { step, column, row }: Pick<InputLocation, "column" | "row"> & { readonly step: string }) {
    super("FUSEQ_STEP", `${formatLocation({ table: step, column, row }, "The result of step")}: ${cause}`);
    this.step = step;
    this.column = column;
    this.row = row;
  }

  /** A step's result is read as a table that has the step's name. */
  static of(error: InputError): StepError {
    const { table: step, column, row } = error;
    return new StepError(causeOf(error), { step, column, row });
  }
}

/** A result cannot be written. */
export class OutputError extends FuseqError {
  override readonly name: string = "OutputError";
  readonly file: string;

  constructor(cause: string, file: string, options?: { readonly cause?: unknown }) {
    super("FUSEQ_OUTPUT", `Cannot write ${JSON.stringify(file)}: ${cause}`, options);
    this.file = file;
  }
}

/** A parameter is missing, unknown or of the wrong type. */
export class ParameterError extends FuseqError {
  override readonly name: string = "ParameterError";
  readonly parameter: string | undefined;

  constructor(cause: string, parameter?: string) {
    super("FUSEQ_PARAMETER", parameter === undefined ? cause : `Parameter ${JSON.stringify(parameter)}: ${cause}`);
    this.parameter = parameter;
  }
}

/** A lambda threw. */
export class QueryError extends FuseqError {
  override readonly name: string = "QueryError";
  readonly position: SourcePosition;
  /** The class that the lambda threw, such as `RangeError`. */
  readonly thrown: string;

  constructor(message: string, site: FailureSite) {
    const { file, line, column } = site.position;
    super("FUSEQ_QUERY", `${message || site.name} (${site.name} thrown at ${file}:${line}:${column})`);
    this.position = site.position;
    this.thrown = site.name;
  }
}

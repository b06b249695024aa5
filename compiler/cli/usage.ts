/** The command line itself is wrong. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** The query files have errors, which have been printed. */
export class ReportedError extends Error {
  override readonly name = "ReportedError";
}

export const USAGE = `Usage: fuseq COMMAND

  build FILES --out DIR    Compile the queries that FILES export into a self-contained folder
      --target cpu           What to generate code for (the default)
      --stats FILE           The statistics to plan with; the default is fuseq.stats.json, if it is there
      --no-optimize          Run every step as it was written

  check FILES              Report build errors without generating code

  run FILE[#QUERY]         Compile one query, run it and print its result
      --input NAME=PATH      A table's Arrow IPC file or glob, or - for standard input; may be repeated
      --param NAME=VALUE     A parameter; may be repeated
      --format FORMAT        table (the default), csv or ndjson
      --threads N            The default is the number of cores
      --stats FILE           As for build

  stats FILES              Measure the columns that the queries join, group and filter by
      --input NAME=PATH      As for run; a table without it keeps the figures that it has
      --out FILE             The default is fuseq.stats.json

  doctor                   Say what is missing, and how to install it

  --help, --version
`;

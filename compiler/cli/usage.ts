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
      --target cpu,cuda      Add code for NVIDIA GPUs; the default is cpu
      --platform PLATFORM    linux-x64 or linux-arm64; the default is this machine's
      --stats FILE           The statistics to plan with; the default is fuseq.stats.json, if it is there
      --no-optimize          Run every step as it was written
      --watch                Build again whenever a file that the build read changes

  check FILES              Report build errors without generating code

  run FILE[#QUERY]         Compile one query, run it and print or write its result
      --input NAME=PATH      A table's file, folder, glob or URL, or - for standard input; may be repeated
      --read NAME.OPT=VALUE  How to read it, such as orders.dateOrder=dmy; NAME. may be left out for one table
      --param NAME=VALUE     A parameter; may be repeated
      --functions FILE       A JavaScript module that exports the functions of mapBatches steps
      --output PATH          Write the result to a file, in the format of its extension
      --format FORMAT        table (the default without --output), csv, tsv, ndjson, parquet, arrow or arrow-stream
      --write OPT=VALUE      How to write it, such as compression=zstd or partitionBy=year,month; may be repeated
      --threads N            The default is the number of cores
      --memory-limit SIZE    Spill to disk past this, such as 1GiB, or none; the default follows the container's limit
      --spill-directory DIR  Where to spill; the default is FUSEQ_SPILL_DIRECTORY, or the temporary folder
      --spill-limit SIZE     The most to have on disk; 0 turns spilling off
      --device DEVICE        cpu (the default), gpu, or auto for whichever suits each pipeline
      --stats FILE           As for build
      --cluster ADDRESS      Run it on the Dask cluster whose scheduler is at tcp://HOST:PORT or tls://HOST:PORT
      --cluster-timeout MS   How long the scheduler may be silent or have no workers; the default is 30000
      --cluster-node PATH    Node on the workers; the default is node
      --tls-ca-file FILE, --tls-cert FILE, --tls-key FILE   For tls://; the defaults are in Dask's configuration

  profile FILE[#QUERY]     Run one query, and print the time, rows, memory and strategies of each pipeline
      --format FORMAT        table (the default) or json
      --trace FILE           Write a Chrome trace, for Perfetto
      --html FILE            Write one page with the plan, a timeline and the code
      --input, --read, --param, --functions, --output, --write, --threads, --device, --stats,
      --memory-limit, --spill-directory, --spill-limit, --cluster and its flags   As for run

  explain FILE[#QUERY]     Print the plans of queries, or their generated code with its source lines
      --show LEVELS          Any of logical, plan (the default), pipelines, stages, kernels, llvm,
                             asm, gpu-kernels, gpu-llvm and ptx, with commas between
      --format FORMAT        text (the default), or dot for a plan as a Graphviz graph
      --html FILE            Write a page with the plan's graph, and the source beside its code
      --pipeline N           Print only the code of this pipeline
      --instruction-set SET  Such as x86-64-v3; the default is the one that this CPU would run
      --target, --stats, --no-optimize   As for build

  schema PATH              Print the table declaration for a file, folder, glob or URL, or - for standard input
      --name NAME            The table's name; the default comes from the path
      --read OPT=VALUE       As for run

  stats FILES              Measure the columns that the queries join, group and filter by
      --input NAME=PATH      As for run; a table without it keeps the figures that it has
      --read NAME.OPT=VALUE  As for run
      --out FILE             The default is fuseq.stats.json

  types FILES              Write NAME.d.query.ts beside each file, for programs that import it through a bundler

  doctor                   Say what is missing, and how to install it

  Commands take FILES and their defaults from the nearest fuseq.config.ts, or from the one that --config FILE names.
  With it, QUERY alone names one of its queries.

  --help, --version
`;

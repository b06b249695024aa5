// The least that a scan can do: load every byte of some columns once, with the widest vectors, on all threads.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Table } from "apache-arrow";
import { ROOT } from "../paths.js";
import type { Mode } from "./contender.js";

const LINE_BYTES = 64;
/** Several streams at once, each fetched ahead, read faster than one stream. */
const STREAMS = 4;
const AHEAD_BYTES = 2048;

const streamText = (stream: number): string => `
  %start${stream} = mul i64 %quarter, ${stream}
  %at${stream} = add i64 %start${stream}, %offset
  %bytes${stream} = getelementptr i8, i8* %buffer, i64 %at${stream}
  %ahead${stream} = getelementptr i8, i8* %bytes${stream}, i64 ${AHEAD_BYTES}
  call void @llvm.prefetch.p0i8(i8* %ahead${stream}, i32 0, i32 3, i32 1)
  %line${stream} = bitcast i8* %bytes${stream} to <8 x i64>*
  %words${stream} = load <8 x i64>, <8 x i64>* %line${stream}, align 1
  %sum${stream + 1} = xor <8 x i64> %sum${stream}, %words${stream}`;

/** It takes pairs of an address and the bytes of each stream in it. */
const SOURCE = `
declare void @llvm.prefetch.p0i8(i8*, i32, i32, i32)
declare i64 @llvm.vector.reduce.xor.v8i64(<8 x i64>)

define i64 @readAll(i64* %pairs, i64 %words) {
entry:
  br label %buffers
buffers:
  %index = phi i64 [0, %entry], [%nextIndex, %next]
  %total = phi <8 x i64> [zeroinitializer, %entry], [%sum${STREAMS}, %next]
  %pair = getelementptr i64, i64* %pairs, i64 %index
  %second = getelementptr i64, i64* %pair, i64 1
  %address = load i64, i64* %pair
  %quarter = load i64, i64* %second
  %buffer = inttoptr i64 %address to i8*
  br label %lines
lines:
  %offset = phi i64 [0, %buffers], [%nextOffset, %lines]
  %sum0 = phi <8 x i64> [%total, %buffers], [%sum${STREAMS}, %lines]
  ${Array.from({ length: STREAMS }, (_, stream) => streamText(stream)).join("")}
  %nextOffset = add i64 %offset, ${LINE_BYTES}
  %hasLines = icmp ult i64 %nextOffset, %quarter
  br i1 %hasLines, label %lines, label %next
next:
  %nextIndex = add i64 %index, 2
  %hasBuffers = icmp ult i64 %nextIndex, %words
  br i1 %hasBuffers, label %buffers, label %done
done:
  %result = call i64 @llvm.vector.reduce.xor.v8i64(<8 x i64> %sum${STREAMS})
  ret i64 %result
}`;

function compile(): string {
  const folder = join(ROOT, ".build", "read-loop");
  const [source, object, library] = ["loop.ll", "loop.o", "loop.so"].map((name) => join(folder, name)) as [
    string,
    string,
    string,
  ];
  mkdirSync(folder, { recursive: true });
  writeFileSync(source, SOURCE);
  const features = execFileSync("g++", ["-march=native", "-dM", "-E", "-x", "c++", "/dev/null"], { encoding: "utf8" });
  const level = features.includes("__AVX512F__")
    ? ["-mattr=+avx512f"]
    : features.includes("__AVX2__")
      ? ["-mattr=+avx2"]
      : [];
  execFileSync("llc-14", ["-O2", "-relocation-model=pic", "-filetype=obj", ...level, source, "-o", object]);
  execFileSync("g++", ["-shared", object, "-o", library]);
  return library;
}

/** It leaves out less than 256 bytes at the end of each buffer. libuv's pool lends the threads. */
export async function readLoopMode(table: Table, columns: readonly string[], threads: number): Promise<Mode> {
  const koffi = (await import("koffi")).default;
  const readAll = promisify(koffi.load(compile()).func("int64_t readAll(void*, int64_t)").async);
  const shares: bigint[][] = Array.from({ length: threads }, () => []);
  table.batches.forEach((batch, index) => {
    for (const name of columns) {
      const { values } = batch.getChild(name)!.data[0]!;
      const lines = Math.floor((batch.numRows * values.BYTES_PER_ELEMENT) / LINE_BYTES / STREAMS);
      if (lines > 0) shares[index % threads]!.push(koffi.address(values), BigInt(lines * LINE_BYTES));
    }
  });
  const lists = shares.filter(({ length }) => length > 0).map((share) => BigUint64Array.from(share));
  return {
    name: "loop",
    run: () => Promise.all(lists.map((list) => readAll(list, list.length))),
    answer() {
      throw new Error("The read loop answers nothing.");
    },
  };
}

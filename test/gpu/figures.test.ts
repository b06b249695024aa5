import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { assemble, ptxas } from "../../bench/gpu/ptxas.js";
import { boundsOf } from "../../bench/gpu/report.js";
import { scratchFolder } from "../support/compile.js";
import { handWritten } from "./hand-written.js";

it("works out the bounds from the bytes that move", () => {
  expect(boundsOf({ bytesUp: 63e6, bytesDown: 37e6 })).toEqual({ pcie: 2, memory: 0.2 });
});

describe.skipIf(!ptxas)("what ptxas says", () => {
  function assembleText(text) {
    const path = join(scratchFolder(), "kernel.ptx");
    writeFileSync(path, text);
    return assemble(path, "sm_75");
  }

  it("shows spills and shared memory", async () => {
    const each = (line) => Array.from({ length: 60 }, (_, at) => line(at)).join("");
    const body = `.reg .b32 v<60>; st.volatile.shared.u32 [cells], %r1;
      ${each((at) => `ld.volatile.global.u32 v${at}, [%rd1];`)} ${each((at) => `st.volatile.global.u32 [%rd1], v${at};`)}`;
    const [[free], [cramped]] = [
      await assembleText(handWritten(body)),
      await assembleText(handWritten(body).replace(".maxntid 256, 1, 1", ".maxnreg 32")),
    ];
    expect(free).toMatchObject({ kernel: "kernel", architecture: "sm_75", spillBytes: 0, sharedBytes: 16 });
    expect(free.registers).toBeGreaterThan(60);
    expect(cramped.spillBytes).toBeGreaterThan(0);
  });

  it("is an error for PTX that it does not accept", async () => {
    await expect(assembleText(handWritten("add.u32 %r2, %rd1, 1;"))).rejects.toThrow("line 12");
  });
});

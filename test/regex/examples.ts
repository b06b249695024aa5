import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { printedByNode } from "../platforms/emulator.js";
import { inArtifact } from "./harness.js";

const [artifact] = ["phones", "emails"].map((name) => inArtifact(packagePath("examples", name, `${name}.query.ts`)));
let out;
beforeAll(async () => void ({ out } = await artifact()));

function linesOf(example: string) {
  const main = join(out, "..", `${example}.mjs`);
  copyFileSync(packagePath("examples", example, "main.mjs"), main);
  return printedByNode([main]).trim().split("\n");
}

test("phone numbers", () => {
  expect(linesOf("phones")).toEqual([
    "(202) 555-0143 -> +12025550143",
    "1.415.555.0199 ext. 12 -> +14155550199 x12",
    "+44 (0)20 7946 0958 -> +442079460958",
    "0044 20 7946 0000 -> +442079460000",
    "555-0100 -> null",
    "null -> null",
  ]);
});

test("e-mails", () => {
  expect(linesOf("emails")).toEqual([
    "shipping@example.com: Your order has shipped",
    "billing@example.com: Re: delays",
    "3 order",
    "2 delay",
    "2 ship",
  ]);
});

import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { buildIn, CACHE, node, project, start } from "./project.js";

function copyOf(example) {
  const copy = project({});
  cpSync(packagePath("examples", example), copy.root, { recursive: true });
  return copy;
}

it("examples/vitest passes under Vitest", () => {
  const output = node(copyOf("vitest").root, [packagePath("node_modules/vitest/vitest.mjs"), "run", "--pool=threads"]);
  expect(output).toMatch(/Tests +2 passed/);
});

describe("examples/service", () => {
  const { root, at, write } = copyOf("service");
  const ALL = "/orders?since=2025-01-01";
  let service, origin;

  /** Makes the service's data this many copies of the sample. */
  function useCopies(count) {
    rmSync(at("data"), { recursive: true, force: true });
    mkdirSync(at("data"));
    for (let index = 0; index < count; index++) symlinkSync(at("orders.parquet"), at("data", `${index}.parquet`));
  }
  const proc = (name) => `/proc/${service.child.pid}/${name}`;
  const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync(proc("io"), "utf8"))[1]);
  const ticks = () => readFileSync(proc("stat"), "utf8").split(" ").slice(13, 15).join();
  const isReading = () => {
    const targets = readdirSync(proc("fd")).map((fd) => readlinkSync(proc(`fd/${fd}`)));
    return [...targets, readFileSync(proc("maps"), "utf8")].some((text) => text.includes(".parquet"));
  };
  async function untilIdle() {
    for (let before; before !== ticks() + bytesRead(); await sleep(200)) before = ticks() + bytesRead();
  }

  beforeAll(async () => {
    vi.stubEnv("FUSEQ_CACHE_DIR", CACHE);
    await buildIn(root).finally(vi.unstubAllEnvs);
    node(root, ["sample.mjs"]);
    service = start(root, ["main.mjs"], "stdout", { PORT: "0", HOST: undefined, ORDERS: "data/*.parquet" });
    origin = /http:\/\/127\.0\.0\.1:\d+/.exec(await service.until(/Listening/))[0];
  });
  afterAll(() => void service?.child.kill());

  it("answers from Parquet", async () => {
    useCopies(1);
    const response = await fetch(`${origin}/orders?since=2025-12-01&least=500&customer=Birch`);
    const expected = Array.from({ length: 20_000 }, (_, id) => id)
      .filter((id) => id % 3 === 1 && id % 365 >= 334 && (id * 37) % 1000 >= 500)
      .map((id) => ({
        id,
        customer: "Birch",
        placed: `2025-12-${`${(id % 365) - 333}`.padStart(2, "0")}`,
        amount: (id * 37) % 1000,
      }));
    expect((await response.text()).trimEnd().split("\n").map(JSON.parse)).toEqual(expected);
  });

  it.each([
    ["/orders", 400, "since"],
    ["/orders?since=2025-02-30", 400, "since"],
    [`${ALL}&least=`, 400, "least must be a number"],
    [`${ALL}&most=1`, 400, "no parameter most"],
    ["/other", 404, "/orders"],
  ])("refuses %s", async (path, status, text) => {
    const response = await fetch(origin + path);
    expect([response.status, (await response.json()).error]).toEqual([status, expect.stringContaining(text)]);
  });

  it("gives an early error its status, and breaks the transfer at a late one", async () => {
    useCopies(0);
    const early = await fetch(origin + ALL);
    expect([early.status, await early.json()]).toEqual([500, { error: "The query failed." }]);
    useCopies(100);
    write("data/last.parquet", "PAR1 and no more");
    const late = await fetch(`${origin}${ALL}&least=999`);
    expect(late.status).toBe(200);
    await expect(late.text()).rejects.toThrow("terminated");
    await service.until(/last\.parquet/);
  });

  it("waits for a client that does not read, and ends the run when it leaves", async () => {
    useCopies(2000);
    const [response] = await once(get(origin + ALL), "response");
    await untilIdle();
    expect(isReading()).toBe(true);
    response.destroy();
    expect(JSON.parse(await service.until(/./))).toEqual({ url: ALL, outcome: "aborted" });
    await untilIdle();
    expect(isReading()).toBe(false);
  });

  it("ends a run that has found nothing yet when its client leaves", async () => {
    const url = `${ALL}&customer=Beech`;
    const before = bytesRead();
    const request = get(origin + url).on("error", () => {});
    await vi.waitFor(() => expect(bytesRead()).toBeGreaterThan(before + 10_000), { interval: 1, timeout: 30_000 });
    request.destroy();
    expect(JSON.parse(await service.until(/./))).toEqual({ url, outcome: "aborted" });
    await untilIdle();
    expect(isReading()).toBe(false);
  });
});

import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { explain } from "../../compiler/cli/explain.js";
import { profile } from "../../compiler/cli/profile.js";
import { writePage } from "../../compiler/explain/page/page.js";
import { isThorough } from "../support/settings.js";
import { explained } from "./project.js";

const CHROMIUM = process.env.FUSEQ_CHROMIUM ?? "/usr/bin/chromium";

it("a page that cannot be written leaves nothing behind", async () => {
  const before = readdirSync(".");
  await expect(writePage("none/a.html", explained("again"), { levels: ["plan"] })).rejects.toThrow("none/a.html");
  await expect(writePage(".", explained("again"), { levels: ["plan"] })).rejects.toThrow();
  expect(readdirSync(".")).toEqual(before);
});

it("a report replaces no file of another kind, and is written through a link", async () => {
  await expect(explain(["--html", "main.ts"])).rejects.toThrow("main.ts is not a page, so it is left alone");
  await expect(profile(["--html", "main.ts"])).rejects.toThrow("main.ts is not a page");
  await expect(profile(["--trace", "main.ts"])).rejects.toThrow("main.ts is not a trace");
  await expect(profile(["--trace", "none/a.json"])).rejects.toThrow("there is no folder none");
  writeFileSync("target.html", "");
  symlinkSync("target.html", "link.html");
  await writePage("link.html", explained("again"), { levels: ["plan"] });
  expect(readFileSync("target.html", "utf8")).toContain("<title>again: fuseq plan</title>");
});

/** Figures for the pipelines of `wide`, with as many spans as a long run has. */
function longProfile() {
  const figures = {
    start: 0,
    end: 9,
    inputWait: 0,
    rowsIn: 5,
    rowsOut: 1234,
    bytesIn: 1,
    bytesOut: 1,
    peakBytes: 2048,
  };
  const nodes = explained("wide").generated.program.pipelines.map((_, id) => {
    const strategies = [{ kind: "topK" }];
    return { ...figures, id, label: `part ${id}`, inputs: [], operators: [], device: "cpu", strategies, busy: id % 7 };
  });
  const spans = ["thread 0", "stream 1"].flatMap((track) =>
    Array.from({ length: 10_000 }, (_, at) => {
      return { track, activity: "pipeline", node: Math.floor(at / 500), start: at, duration: 0.9, count: 1, busy: 0.9 };
    }),
  );
  return { duration: 10_000, busy: 60, threads: 1, rows: 1, peakBytes: 1, nodes, spans };
}

describe.skipIf(!existsSync(CHROMIUM))("the page", () => {
  let browser, page, address;
  const faults = [];

  beforeAll(async () => {
    const { chromium } = await import("playwright-core");
    browser = await chromium.launch({ executablePath: CHROMIUM });
    page = await browser.newPage({ viewport: { width: 1400, height: 800 }, offline: true });
    page.on("request", (request) => request.url() !== address && faults.push(request.url()));
    for (const event of ["console", "pageerror", "dialog"])
      page.on(event, (what) => faults.push(what.text?.() ?? what));
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => browser?.close());

  const visit = (file: string) => page.goto((address = pathToFileURL(resolve(file)).href));
  async function open(explanation, options) {
    await writePage("page.html", explanation, options);
    await visit("page.html");
  }
  const texts = (selector: string) => page.locator(selector).allTextContents();
  const line = (pane: string, text: string) => page.locator(`#${pane} .line`, { hasText: text }).first();

  it("links source and code both ways, by pointer and by keyboard", async () => {
    await open(explained("net", { cuda: true }), {});
    await line("source", "Math.sqrt").click();
    expect(await texts("#code .picked")).toEqual([expect.stringContaining("sqrt.rn.f64")]);
    await page.selectOption("#level", "Assembly for x86-64-v3");
    expect((await texts("#code .picked")).join()).toMatch(/vsqrtpd.*vsqrtsd|vsqrtsd.*vsqrtpd/);

    await line("code", "vdivpd").hover();
    expect(await texts("#source .hovered")).toEqual(["      third: o.amount / 3,"]);
    await line("code", "vsubpd").click();
    expect(await texts("#source .picked")).toEqual(["      net: o.amount - fee(o.amount),"]);

    await page.focus("#source");
    await page.keyboard.press("ArrowDown");
    expect((await texts("#code .picked")).join()).toContain("vdivpd");
    const cursor = () => page.getAttribute("#code", "aria-activedescendant");
    const first = await cursor();
    await page.keyboard.press("n");
    expect(await cursor()).not.toBe(first);
    await page.keyboard.press("p");
    expect(await cursor()).toBe(first);
  });

  it("follows the system's theme until it is switched", async () => {
    const isDark = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)[0]) < 99);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      expect(await isDark()).toBe(colorScheme === "dark");
    }
    await page.click("#theme");
    expect(await isDark()).toBe(false);
  });

  it("keeps hostile names as text, and runs no other script", async () => {
    await open(explained("hostile"), { levels: ["kernels", "plan"] });
    expect(await page.locator("img").count()).toBe(0);
    for (const part of ["#graph", "table", "#source", "#code", "#pipeline"]) {
      const text = await page.textContent(part);
      expect(text).toContain("</script><img src=x");
      expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}\p{Zl}]/u);
    }
    await expect(page.addScriptTag({ content: "document.title = 'ran'" })).rejects.toThrow("Content Security Policy");
    expect(await page.title()).toBe("hostile: fuseq plan");
    faults.length = 0;
  });

  it("leads from twenty pipelines and thousands of spans to their lines", async () => {
    await open(explained("wide"), { levels: ["kernels"], profile: longProfile() });
    expect(await page.locator(".card").count()).toBe(21);
    expect(await page.textContent(".card[aria-current=true]")).toMatch(
      /Pipeline 6[^]*6\.00 ms, 10%[^]*1,234 rows[^]*top rows/,
    );
    expect(await page.textContent(".figures")).toContain("fused, so they share its time");
    const shown = async () => (await texts("#code .line"))[0];
    await page.click(".card[data-pipeline='17']");
    expect(await shown()).toMatch(/^export function \D+17\(/);
    expect(await texts("#source .owned")).toContainEqual(expect.stringContaining("r.person > least"));
    await page.press("tr[data-pipeline='3']", "Enter");
    expect(await shown()).toMatch(/^export function \D+3\(/);

    expect(await texts("#timeline text")).toEqual(expect.arrayContaining(["thread 0", "stream 1", "0 ms"]));
    expect((await page.innerHTML("#timeline")).length).toBeLessThan(100_000);
    await page.locator("#timeline path").nth(12).click({ force: true });
    expect(await shown()).toMatch(/^export function \D+12\(/);
    expect(await page.textContent("#span")).toMatch(/^0\.9 ms at 6,\d+ ms, pipeline in 12: part 12$/);
    await page.click("#zoom-in");
    expect(await page.locator("#timeline path.hue-2").count()).toBe(2);
  });

  it("is written by fuseq profile", async () => {
    writeFileSync("orders.csv", "id,placed,amount,note\n1,2024-01-01,4,a\n7777,2024-01-01,9,b\n3,2024-01-01,16,c\n");
    const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
    const name = isThorough ? "net" : "again";
    await profile([`main.ts#${name}`, "--input", "orders=orders.csv", "--html", "run.html"]).finally(() =>
      write.mockRestore(),
    );
    await visit("run.html");
    expect((await texts("tbody td")).slice(4, 7)).toEqual([
      "3",
      isThorough ? "2" : "3",
      expect.stringContaining("(guess)"),
    ]);
    expect(await page.locator("#timeline path.hue-0").count()).toBeGreaterThan(0);
    await line("source", isThorough ? "third:" : "same:").click();
    expect((await texts("#code .picked")).join()).toMatch(/div/);
  });
});

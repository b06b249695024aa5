// What needs no Dask.
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { clusterOf } from "../../../compiler/cli/cluster.js";
import { loadQueries } from "../../../runtime/index.js";
import { loadAddon, scratchFolder } from "../../support/compile.js";
import { dataOf, failureOf, world } from "./setup.js";

/** No test here gets as far as connecting. */
const address = "tcp://127.0.0.1:1";
const failure = (options, query = world.artifact.sums) => failureOf(query.run({ data: dataOf(0, 9) }, options));

export function optionTests() {
  it.each([
    [{ cluster: "127.0.0.1:1" }, 'cluster must be an address such as "tcp://HOST:PORT"'],
    [{ cluster: "tcp://127.0.0.1:70000" }, "cluster must be an address"],
    [{ cluster: null }, "cluster must be an address"],
    [{ cluster: {} }, "cluster.address must be an address"],
    [{ cluster: { address, timeuot: 5 } }, '"timeuot" is not among the cluster options. Did you mean "timeout"?'],
    [{ cluster: { address, timeout: 0 } }, "cluster.timeout must be an integer from 1"],
    [{ cluster: { address, python: "" } }, "cluster.python must be a path"],
    [{ cluster: { address, tls: { caFile: 1 } } }, "cluster.tls.caFile must be a path"],
    [{ cluster: { address, tls: { caFile: "ca.pem" } } }, 'cluster.address must be a "tls://" address'],
    [{ cluster: address, device: "gpu" }, 'device cannot be "gpu"'],
  ])("refuses %j", async (options, message) => {
    expect(await failure(options)).toMatchObject({ code: "FUSEQ_OPTION", message: expect.stringContaining(message) });
  });

  it("names the flag that is wrong", () => {
    expect(() => clusterOf({ "tls-key": "key.pem" }, "cpu")).toThrow("--tls-key needs --cluster.");
    expect(() => clusterOf({ cluster: "host" }, "cpu")).toThrow(/^--cluster must be an address/);
    expect(() => clusterOf({ cluster: address, "cluster-timeout": "5s" }, "cpu")).toThrow(/^--cluster-timeout must be/);
  });

  it.each([
    ["/nowhere/python", "not found"],
    ["false", "it ended with status 1"],
    ["echo", ""],
  ])("says that %s is no Python with Dask", async (python, reason) => {
    expect(await failure({ cluster: { address, python } })).toMatchObject({
      code: "FUSEQ_CLUSTER",
      message: expect.stringContaining(`A cluster needs a Python that has Dask (${python}: ${reason}`),
    });
  });

  it("says what to do in a bundle", async () => {
    const queries = loadQueries(world.manifest, () => loadAddon(world.out));
    const sums = queries[world.manifest.queries.findIndex(({ name }) => name === "sums")];
    expect(await failure({ cluster: address }, sums)).toMatchObject({
      code: "FUSEQ_CLUSTER",
      message: expect.stringContaining("Write an artifact with fuseq build"),
    });
  });

  it("loads nothing of a cluster unless one is named", () => {
    const cwd = scratchFolder();
    cpSync(world.out, cwd, { recursive: true, dereference: true });
    const runtime = readdirSync(cwd).find((name) => name.startsWith("runtime-"));
    rmSync(join(cwd, runtime, "cluster"), { recursive: true });
    const program =
      'require("./index.cjs").sums.rows({ data: [{ id: 1, key: 7 }] }).then(([row]) => console.log(row.key))';
    expect(spawnSync(process.execPath, ["-e", program], { cwd, encoding: "utf8", env: {} }).stdout).toBe("7\n");
  });
}

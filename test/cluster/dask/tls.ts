import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { LocalCluster } from "../../../bench/cluster/local.js";
import { packagePath } from "../../../compiler/package-root.js";
import { scratchFolder, writeSource } from "../../support/compile.js";
import { isThorough } from "../../support/settings.js";
import { dataOf, failureOf, SOURCE, world } from "./setup.js";

/** It is signed by `authority`, or else by itself. */
function certificate(name, authority) {
  const folder = scratchFolder();
  const [certFile, keyFile] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const flags = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`.split(" ");
  const signer = authority ? ["-CA", authority.certFile, "-CAkey", authority.keyFile] : [];
  execFileSync("openssl", [...flags, ...signer, "-out", certFile, "-keyout", keyFile], { stdio: "pipe" });
  return { caFile: (authority ?? { certFile }).certFile, certFile, keyFile };
}

function fuseq(line, env = {}) {
  return spawnSync(process.execPath, [packagePath("dist/compiler/cli/main.js"), ...line.split(" ")], {
    cwd: dirname(writeSource(SOURCE, { "data.csv": "id,key\n1,5\n2,5\n4,6\n" })),
    encoding: "utf8",
    env: { ...process.env, FUSEQ_CACHE_DIR: packagePath(".build", "cache"), ...env },
  });
}

export function tlsTests() {
  let dask, tls;
  const flags = () =>
    `test.query.ts#sums --input data=data.csv --cluster ${dask.address} --tls-cert ${tls.certFile} --tls-key ${tls.keyFile}`;
  const failure = (cluster) => failureOf(world.artifact.sums.run({ data: dataOf(0, 9) }, { cluster }));

  beforeAll(async () => {
    const authority = certificate("authority");
    tls = certificate("client", authority);
    dask = new LocalCluster(certificate("cluster", authority));
    await dask.start([]);
  });
  afterAll(() => dask?.stop());

  it("refuses a client with another's certificate", async () => {
    const stranger = { ...certificate("stranger"), caFile: tls.caFile };
    expect(await failure({ address: dask.address, tls: stranger, timeout: 1500 })).toMatchObject({
      code: "FUSEQ_CLUSTER",
      message: expect.stringContaining("accepts this certificate"),
    });
    expect(dask.logOf("scheduler")).not.toContain("Receive client connection");
  });

  it.runIf(isThorough)("says when there is no certificate, or no worker", async () => {
    const { address } = dask;
    const errors = await Promise.all([failure(address), failure({ address, tls, timeout: 3000 })]);
    expect(errors.map(({ code, message }) => `${code} ${message}`)).toEqual([
      expect.stringMatching(/^FUSEQ_CLUSTER .* needs certificates. Give cluster.tls/),
      `FUSEQ_CLUSTER The scheduler at ${address} has had no workers for 3000 ms (cluster.timeout).`,
    ]);
  });

  it("runs from the command line, with Dask's environment, the workers' Node and a share of their memory", async () => {
    await dask.addWorker("secure", ["--nthreads", "2", "--memory-limit", "1GB"]);
    const node = join(scratchFolder(), "node");
    writeFileSync(node, `#!/bin/bash\nexec node "$@" < <(tee "$0.frames")\n`, { mode: 0o755 });
    const env = { DASK_DISTRIBUTED__COMM__TLS__CA_FILE: tls.caFile };
    const { status, stdout, stderr } = fuseq(`run ${flags()} --format csv --cluster-node ${node}`, env);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout.trim().split(/\r?\n/).sort()).toEqual(["5,2,3", "6,1,4", "key,n,ids"]);
    expect(readFileSync(`${node}.frames`, "latin1")).toContain('"memoryLimit": 200000000');
  });

  it.runIf(isThorough)("profiles from the command line", () => {
    const { status, stdout, stderr } = fuseq(`profile ${flags()} --format json --tls-ca-file ${tls.caFile}`);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(JSON.parse(stdout).cluster).toMatchObject({ threads: 2, bytesSent: 0 });
  });
}

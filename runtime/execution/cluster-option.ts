// The option is checked here, so that a query with no cluster loads nothing of runtime/cluster.
import { FuseqError } from "../errors.js";
import { checkCount, checkNames, reject } from "./checks.js";

/** Paths of PEM files. What is left out comes from Dask's own configuration. */
export interface ClusterTls {
  readonly caFile?: string | undefined;
  readonly certFile?: string | undefined;
  /** It may be left out if `certFile` holds the key too. */
  readonly keyFile?: string | undefined;
}

export interface ClusterOptions {
  /** Of a Dask scheduler: `tcp://HOST:PORT` or `tls://HOST:PORT`. */
  readonly address: string;
  readonly tls?: ClusterTls | undefined;
  /** A Python that has Dask. The default is `FUSEQ_PYTHON`, or else `python3` or `/usr/bin/python3`. */
  readonly python?: string | undefined;
  /** The command for Node on the workers. The default is `node`. */
  readonly node?: string | undefined;
  /** How many milliseconds the scheduler may be silent, or have no workers. The default is 30,000. */
  readonly timeout?: number | undefined;
}

export const NOT_FROM_A_BUNDLE =
  "A bundle cannot be sent to a cluster. Write an artifact with fuseq build, deploy its folder, and keep it external to the bundle.";

const ADDRESS = /^(?:tcp|tls):\/\/(?:[\w.-]+|\[[\da-fA-F:.]+\]):(\d{1,5})$/;
const MAX_PORT = 65535;
const MAX_TIMEOUT = 2 ** 30;

function checkAddress(name: string, value: unknown): void {
  const port = Number(typeof value === "string" && ADDRESS.exec(value)?.[1]);
  if (!(port >= 1 && port <= MAX_PORT))
    reject(name, 'an address such as "tcp://HOST:PORT" or "tls://HOST:PORT"', value);
}

function checkPath(name: string, value: unknown): void {
  if (value !== undefined && (typeof value !== "string" || !/^[^\0]+$/.test(value))) reject(name, "a path", value);
}

export function checkCluster(cluster: string | ClusterOptions, device: string): void {
  if (device === "gpu")
    throw new FuseqError("FUSEQ_OPTION", 'A cluster runs queries on its CPUs, so device cannot be "gpu".');
  if (typeof cluster !== "object" || cluster === null) return checkAddress("cluster", cluster);
  checkNames("cluster options", cluster, ["address", "tls", "python", "node", "timeout"]);
  const { address, tls, python, node, timeout } = cluster;
  checkAddress("cluster.address", address);
  checkPath("cluster.python", python);
  checkPath("cluster.node", node);
  checkCount("cluster.timeout", timeout, MAX_TIMEOUT);
  if (tls === undefined) return;
  const files = ["caFile", "certFile", "keyFile"] as const;
  checkNames("cluster.tls options", tls, files);
  for (const name of files) checkPath(`cluster.tls.${name}`, tls[name]);
  if (!address.startsWith("tls:")) reject("cluster.address", 'a "tls://" address when TLS is set up', address);
}

// A thread of a builder's process. A query file may keep the main one from ever seeing that the parent has gone.
import { workerData } from "node:worker_threads";

const POLLING_MILLISECONDS = 500;

setInterval(() => process.ppid !== workerData && process.kill(-process.pid, "SIGKILL"), POLLING_MILLISECONDS);

"""Runs fuseq's tasks on a Dask cluster.

The client's half is a child of the Node process that runs a query, and talks to dask-process.ts. The workers' half
reaches them inside pickles, so they need no copy of this file. Both halves use the frames of runtime/tasks/frames.ts.
"""

import asyncio
import contextlib
import json
import os
import select
import shutil
import struct
import subprocess
import sys
import tempfile
import threading
import time
import uuid
import warnings
import weakref
from concurrent.futures import CancelledError, ThreadPoolExecutor
from operator import getitem
from urllib.parse import urlsplit

try:
    import distributed
    from distributed import Client, KilledWorker, Reschedule, Security, WorkerPlugin, get_worker
except ImportError as error:
    sys.exit(str(error))

RETRIES = 3
POLL_SECONDS = 0.05
IDLE_NODE_SECONDS = 60
IDLE_ARTIFACT_SECONDS = 24 * 3600
# Dask fills 60% of a worker's memory with results before it spills them, and does not count child processes.
NODE_SHARE = 0.4
LEAST_MEMORY = 16 << 20


def read_frame(stream):
    def take(size):
        data = stream.read(size)
        if len(data) < size:
            raise EOFError
        return data

    header = json.loads(take(*struct.unpack("<I", take(4))))
    return header, [take(size) for size in header.pop("sizes", ())]


def write_frame(stream, header, blobs=()):
    text = json.dumps({**header, "sizes": [len(blob) for blob in blobs]}).encode()
    stream.writelines([struct.pack("<I", len(text)), text, *blobs])
    stream.flush()


def failure(message):
    return {"error": {"name": "FuseqError", "code": "FUSEQ_CLUSTER", "message": message, "fields": {}}}


# The workers' half


class Unfit(Exception):
    """This worker cannot run the artifact, so another try would not help."""


class Node:
    """A Node process that runs one task at a time. It ends with its input, and so with the worker."""

    def __init__(self, command, folder):
        self.command = command
        self.is_ready = False
        self.scratch = tempfile.mkdtemp(dir=folder)
        self.log = os.path.join(self.scratch, "stderr")
        arguments = [command, os.path.join(folder, "runtime", "cluster", "worker-main.js")]
        environment = {**os.environ, "TMPDIR": self.scratch}
        try:
            with open(self.log, "wb") as log:
                pipe = subprocess.PIPE
                self.process = subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=log, env=environment)
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            shutil.rmtree(self.scratch)
            remedy = "Install Node 20.19 or later there, or give its path as cluster.node."
            raise Unfit(f"cannot start {json.dumps(command)}: {error.strerror}. {remedy}") from None

    def reply(self, is_cancelled):
        # A worker with many peers has descriptors past 1023, which select() refuses.
        poll = select.poll()
        poll.register(self.process.stdout, select.POLLIN)
        while not poll.poll(1000 * POLL_SECONDS):
            if is_cancelled():
                raise Reschedule
        return read_frame(self.process.stdout)

    def run(self, task, blobs, is_cancelled):
        try:
            if not self.is_ready:
                header, _ = self.reply(is_cancelled)
                if "error" in header:
                    raise Unfit(f"cannot run the query. {header['error']['message']}")
                self.is_ready = True
            write_frame(self.process.stdin, {"type": "run", "id": 0, "task": task}, blobs)
            return self.reply(is_cancelled)
        except (EOFError, BrokenPipeError):
            status = self.process.wait()
        with open(self.log, errors="replace") as log:
            said = log.read()[-2000:]
        end = f"signal {-status}" if status < 0 else f"status {status}"
        if self.is_ready or status < 0:
            raise RuntimeError(f"Its Node process ended with {end}. {said}".strip())
        raise Unfit(f"needs Node 20.19 or later, but {json.dumps(self.command)} ended with {end}. {said}".strip())

    def end(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Artifact(WorkerPlugin):
    """The scheduler keeps a plugin, and gives it to every worker, also to those that come later."""

    def __init__(self, files):
        self.files = files

    def setup(self, worker):
        self.lock = threading.Lock()
        self.folder = None
        self.idle = {}
        self.users = 0
        self.is_removed = False

    def teardown(self, worker):
        self.is_removed = True
        self.tidy()

    def tidy(self):
        """Tasks that are running when the plugin is replaced keep its files until they are done."""
        with self.lock:
            if not self.is_removed or self.users > 0 or not self.folder:
                return
            folder, self.folder = self.folder, None
            idle = list(self.idle)
        for node in idle:
            self.retire(node)
        shutil.rmtree(folder, ignore_errors=True)

    def retire(self, node):
        with self.lock:
            timer = self.idle.pop(node, None)
        if timer:
            timer.cancel()
            node.end()

    def unpack(self, worker):
        folder = tempfile.mkdtemp(prefix="fuseq-", dir=worker.local_directory)
        for name, data in self.files.items():
            path = os.path.join(folder, name)
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(path, "wb") as file:
                file.write(data)
        return folder

    def take(self, worker, command):
        with self.lock:
            self.folder = self.folder or self.unpack(worker)
            for node in self.idle:
                if node.command == command and node.process.poll() is None:
                    self.idle.pop(node).cancel()
                    return node
        return Node(command, self.folder)

    def keep(self, node):
        timer = threading.Timer(IDLE_NODE_SECONDS, self.retire, [node])
        timer.daemon = True
        with self.lock:
            self.idle[node] = timer
        timer.start()

    def run(self, worker, command, task, blobs):
        key = worker.get_current_task()

        # Dask cannot interrupt a task. It only marks one that is no longer wanted.
        def is_cancelled():
            state = worker.state.tasks.get(key)
            return state is None or state.state == "cancelled" or worker.status.name in ("closing", "closed")

        if limit := worker.memory_manager.memory_limit:
            share = max(int(limit * NODE_SHARE / worker.state.nthreads), LEAST_MEMORY)
            task["memoryLimit"] = min(task.get("memoryLimit") or share, share)
        node = None
        with self.lock:
            self.users += 1
        try:
            node = self.take(worker, command)
            reply = node.run(task, blobs, is_cancelled)
            self.keep(node)
            return reply
        except BaseException as error:
            if node:
                node.end()
            if isinstance(error, Unfit):
                return failure(f"The worker at {worker.address} {error}"), []
            raise
        finally:
            with self.lock:
                self.users -= 1
            self.tidy()


def run_task(text, *blobs):
    """Gives the report as a string, then the blobs. A failure is a string in every place: Dask retries what raises."""
    order = json.loads(text)
    places = order["outputs"] + 1
    for blob in blobs:
        if isinstance(blob, str):
            return (blob,) * places
    worker = get_worker()
    header, made = worker.plugins[order["artifact"]].run(worker, order["node"], order["task"], blobs)
    if "error" in header:
        return (json.dumps({"error": header["error"], "worker": worker.address}),) * places
    return (json.dumps({"report": header["report"]}), *made)


# The client's half


class Job:
    """One query's futures."""

    def __init__(self, artifact, node):
        self.artifact = artifact
        self.node = node
        self.blobs = {}
        self.reports = {}
        # A future is released when it is collected, which an exception that refers to it puts off.
        self.futures = weakref.WeakSet()
        self.is_closed = False


class Adapter:
    def __init__(self, output, address, tls, timeout):
        self.output = output
        self.writer = ThreadPoolExecutor(1)
        self.address = address
        self.tls = tls
        self.timeout = timeout / 1000
        self.scheduler = f"The scheduler at {address}"
        self.client = None
        self.jobs = {}
        self.artifacts = {}
        self.shipping = asyncio.Lock()
        self.background = set()

    def send(self, header, blobs=()):
        return self.writer.submit(write_frame, self.output, header, blobs)

    def fail(self, message):
        """It ends every job. The scheduler cancels the tasks of a client that has gone."""
        self.send({"fatal": message}).exception()
        os._exit(1)

    def fail_silent(self, hint=""):
        self.fail(f"{self.scheduler} did not answer for {round(self.timeout * 1000)} ms (cluster.timeout).{hint}")

    def fail_lost(self):
        self.fail(f"The connection to the scheduler at {self.address} was lost.")

    def start(self, work):
        async def guarded():
            try:
                await work
            except OSError:
                self.fail_lost()
            except Exception as error:
                self.fail(f"Dask failed with the scheduler at {self.address}: {type(error).__name__}: {error}")

        task = asyncio.ensure_future(guarded())
        self.background.add(task)
        task.add_done_callback(self.background.discard)

    def security(self):
        names = {"caFile": "tls_ca_file", "certFile": "tls_client_cert", "keyFile": "tls_client_key"}
        for name, path in self.tls.items():
            if not os.access(path, os.R_OK):
                self.fail(f"Cannot read {json.dumps(path)}, which is cluster.tls.{name}.")
        given = {names[name]: path for name, path in self.tls.items()}
        return Security(require_encryption=True, **given) if given else None

    async def probe(self):
        """Dask tries a closed port until its timeout."""
        await asyncio.sleep(0.5)
        address = urlsplit(self.address)
        (await asyncio.open_connection(address.hostname, address.port))[1].close()
        await asyncio.Event().wait()

    async def connect(self):
        hint = "If it is running, check that it uses this protocol and accepts this certificate."
        try:
            settings = {"asynchronous": True, "set_as_default": False, "name": "fuseq", "timeout": self.timeout + 1}
            self.client = Client(self.address, security=self.security(), **settings)
            if self.address.startswith("tls:") and not self.client.connection_args.get("ssl_context"):
                self.fail(f"{self.scheduler} needs certificates. Give cluster.tls, or set them in Dask's configuration.")
            ways = [asyncio.ensure_future(self.client), asyncio.ensure_future(self.probe())]
            done, _ = await asyncio.wait(ways, timeout=self.timeout, return_when=asyncio.FIRST_COMPLETED)
            if not done:
                self.fail_silent(f" {hint}")
            done.pop().result()
            ways[1].cancel()
        except ConnectionRefusedError:
            self.fail(f"No scheduler listens at {self.address}.")
        except Exception as error:
            self.fail(f"Cannot connect to the scheduler at {self.address}: {error}. {hint}")

    async def threads(self):
        asking = asyncio.ensure_future(self.client.nthreads())
        deadline = time.monotonic() + self.timeout
        while not (await asyncio.wait([asking], timeout=POLL_SECONDS))[0]:
            self.check_connection()
            if time.monotonic() > deadline:
                self.fail_silent()
        return sum(asking.result().values())

    def check_connection(self):
        if self.client.status != "running":
            self.fail_lost()

    async def watch(self):
        staffed = touched = time.monotonic()
        while True:
            await asyncio.sleep(min(self.timeout / 4, 0.5))
            self.check_connection()
            if await self.threads() > 0 or not self.jobs:
                staffed = time.monotonic()
            elif time.monotonic() - staffed > self.timeout:
                self.fail(f"{self.scheduler} has had no workers for {round(self.timeout * 1000)} ms (cluster.timeout).")
            if time.monotonic() - touched > IDLE_ARTIFACT_SECONDS / 24:
                touched = time.monotonic()
                for name in {job.artifact for job in self.jobs.values()}:
                    self.start(self.ship(name))

    async def ship(self, name):
        """The scheduler's metadata says which artifacts it has, and when each was last used."""
        client = self.client
        async with self.shipping:
            used = await client.get_metadata(["fuseq"], {})
            if not used.get(name):
                register = getattr(client, "register_plugin", None) or client.register_worker_plugin
                await register(Artifact(self.artifacts[name]), name=name)
            await client.set_metadata(["fuseq", name], time.time())
            for other, last in used.items():
                if other != name and last and time.time() - last > IDLE_ARTIFACT_SECONDS:
                    await client.set_metadata(["fuseq", other], 0)
                    await asyncio.gather(client.unregister_worker_plugin(other), return_exceptions=True)

    async def prepare(self, job, request, artifact):
        await self.ship(artifact)
        while job in self.jobs:
            if threads := await self.threads():
                return self.send({"request": request, "threads": threads})
            await asyncio.sleep(2 * POLL_SECONDS)

    def answer(self, job, request, future):
        async def wait():
            try:
                value = await future
            except (CancelledError, asyncio.CancelledError):
                self.check_connection()
                value = json.dumps(failure(f"{self.scheduler} cancelled the query's tasks."))
            except KilledWorker:
                cause = "The workers that ran one task kept dying, so Dask gave it up. They may lack memory."
                value = json.dumps(failure(cause))
            except Exception as error:
                self.check_connection()
                value = json.dumps(failure(f"Dask gave up a task of the query: {error}"))
            job.reports.pop(request, None)
            if not job.is_closed:
                header, blobs = (json.loads(value), []) if isinstance(value, str) else ({}, [value])
                self.send({**header, "request": request}, blobs)

        self.start(wait())

    def compute(self, job, graph, keys):
        # Each graph comes before the next, so a result is split before its worker starts on another task.
        futures = self.client.get(graph, keys, sync=False, retries=RETRIES, fifo_timeout="0ms")
        job.futures.update(futures)
        return futures

    def on_open(self, blobs, job, request, artifact, names, node):
        if blobs:
            self.artifacts[artifact] = dict(zip(names, blobs))
        self.jobs[job] = Job(artifact, node)
        self.start(self.prepare(job, request, artifact))

    def on_put(self, blobs, job, blob):
        # The scheduler keeps a task's arguments, while scattered data dies with its worker.
        key = f"fuseq-input-{uuid.uuid4().hex}"
        (self.jobs[job].blobs[blob],) = self.compute(self.jobs[job], {key: (bytes, blobs[0])}, [key])

    def on_submit(self, _, job, request, task, inputs, outputs):
        job = self.jobs[job]
        order = {"artifact": job.artifact, "node": job.node, "task": task, "outputs": len(outputs)}
        whole = f"fuseq-task-{uuid.uuid4().hex}"
        graph = {whole: (run_task, json.dumps(order).encode(), *(job.blobs[blob] for blob in inputs))}
        # Only parts travel. Dask never steals a task of this prefix, and places one that is alone in its group
        # beside its input.
        parts = [(f"split-shuffle-{uuid.uuid4().hex}", place) for place in range(len(outputs) + 1)]
        graph.update({part: (getitem, whole, part[1]) for part in parts})
        report, *made = self.compute(job, graph, parts)
        job.blobs.update(zip(outputs, made))
        job.reports[request] = report
        self.answer(job, request, report)

    def on_fetch(self, _, job, request, blob):
        self.answer(self.jobs[job], request, self.jobs[job].blobs[blob])

    def on_release(self, _, job, blobs, reports):
        job = self.jobs[job]
        for blob in blobs:
            del job.blobs[blob]
        for request in job.reports.keys() & reports:
            job.reports[request].release()

    def on_close(self, _, job):
        job = self.jobs.pop(job)
        job.is_closed = True
        for future in list(job.futures):
            future.release()

    async def serve(self, frames):
        while True:
            header, blobs = await frames.get()
            self.check_connection()
            getattr(self, f"on_{header.pop('type')}")(blobs, **header)
            await asyncio.sleep(0)


async def main():
    # Whatever a library prints must not be taken for a frame.
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # A client would import pandas only to compare its version, which takes half a second.
    sys.modules["pandas"] = None
    warnings.filterwarnings("ignore", "Mismatched versions")
    loop = asyncio.get_running_loop()
    frames = asyncio.Queue()

    def listen():
        try:
            while True:
                loop.call_soon_threadsafe(frames.put_nowait, read_frame(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    write_frame(output, {"dask": distributed.__version__})
    adapter = Adapter(output, **(await frames.get())[0])
    await adapter.connect()
    adapter.start(adapter.watch())
    adapter.start(adapter.serve(frames))
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(main())

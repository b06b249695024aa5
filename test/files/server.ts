// A loopback server of files that misbehaves on request.
import { createServer } from "node:http";

/**
 * `behave(request, count)` may give `{ status, headers }` to refuse, `cutAfter` or `stallAfter` a number of bytes,
 * `ignoresRange`, `mostBytes` to send less than asked, `chunked`, or another `etag`.
 */
export async function serve(files, behave = () => ({})) {
  const log = { requests: [], sentBytes: 0 };
  const server = createServer((request, response) => {
    const body = files[new URL(request.url, "http://localhost").pathname];
    const way = behave(request, log.requests.push(request)) ?? {};
    if (way.status || !body) return response.writeHead(way.status ?? 404, way.headers).end();
    const range = way.ignoresRange ? null : /^bytes=(\d+)-(\d*)$/.exec(request.headers.range);
    const start = Number(range?.[1] ?? 0);
    if (range && start >= body.length) return response.writeHead(416, { "content-range": `*/${body.length}` }).end();
    const end = Math.min(
      range?.[2] ? Number(range[2]) + 1 : Infinity,
      body.length,
      start + (way.mostBytes ?? Infinity),
    );
    response.writeHead(range ? 206 : 200, {
      etag: way.etag ?? '"first"',
      ...(!way.chunked && { "content-length": end - start }),
      ...(range && { "content-range": `bytes ${start}-${end - 1}/${body.length}` }),
    });
    const sent = body.subarray(start, Math.min(end, start + (way.cutAfter ?? way.stallAfter ?? Infinity)));
    log.sentBytes += sent.length;
    if (sent.length === end - start) response.end(sent);
    else response.write(sent, () => way.cutAfter !== undefined && setTimeout(() => response.destroy(), 5));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    log,
    origin: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

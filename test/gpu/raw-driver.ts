// The driver API without the runtime, to run PTX by hand.
import { addressOf, callLibrary, copyOfDouble, doubleAt, doublePath, isRealGpu } from "./support.js";

// The fault of a kernel would outlast its test in a context that an artifact retains.
export const driverPath = isRealGpu ? (process.env.FUSEQ_CUDA_DRIVER ?? "libcuda.so.1") : copyOfDouble();

/** Controls the double that these calls go to. With a real GPU they go to none. */
export const double = doubleAt(isRealGpu ? doublePath : driverPath);

/** Gives the call's result code. */
export const attempt = (name: string, ...args): number => callLibrary(driverPath, name, ...args);

export function call(name: string, ...args) {
  const result = attempt(name, ...args);
  if (result !== 0) throw Object.assign(new Error(`${name} gave ${result}`), { result });
}

/** For a call whose first parameter receives a handle or an address. */
export function create(name: string, ...args) {
  const made = new BigUint64Array(1);
  call(name, made, ...args);
  return made[0];
}

/** Runs `body` in the context of a device. Whatever it makes through the argument is freed afterwards. */
export function withContext(body, device = 0) {
  call("cuInit", 0);
  call("cuCtxSetCurrent", create("cuDevicePrimaryCtxRetain", device));
  const owned = [];
  const own = (destroy: string, handle: bigint) => (owned.push([destroy, handle]), handle);
  try {
    return body({
      stream: () => own("cuStreamDestroy_v2", create("cuStreamCreate", 1)),
      event: (flags = 0) => own("cuEventDestroy_v2", create("cuEventCreate", flags)),
      allocate: (bytes: number) => own("cuMemFree_v2", create("cuMemAlloc_v2", bytes)),
      pin: (bytes: number, flags = 0) => own("cuMemFreeHost", create("cuMemHostAlloc", bytes, flags)),
      load: (ptx: string) => own("cuModuleUnload", create("cuModuleLoadDataEx", ptx, 0, 0, 0)),
    });
  } finally {
    for (const [destroy, handle] of owned) attempt(destroy, handle);
    call("cuCtxSetCurrent", 0);
    call("cuDevicePrimaryCtxRelease_v2", device);
  }
}

export const copyOnHost = (to, from, bytes: number) => void callLibrary("libc.so.6", "memcpy", to, from, bytes);

/** An argument is an integer of up to 64 bits, or a typed array that holds its bytes. */
export function launch(module: bigint, name: string, args, { stream, blocks = 1, threads = 32, sharedBytes = 0 }) {
  const values = args.map((value) => (ArrayBuffer.isView(value) ? value : BigUint64Array.of(BigInt(value))));
  const [grid, block] = [blocks, threads].map((sizes) => [sizes, 1, 1].flat().slice(0, 3));
  const kernel = create("cuModuleGetFunction", module, name);
  const pointers = BigUint64Array.from([...values.map(addressOf), 0n]);
  // `values` is passed, though ignored, so that it outlives the call.
  call("cuLaunchKernel", kernel, ...grid, ...block, sharedBytes, stream, pointers, 0, ...values);
}

/**
 * Runs a kernel to its end. A typed array among the arguments is copied to the device, passed as its address there, and
 * copied back. `{ bytes }` passes a typed array's contents by value. Options are `blocks`, `threads` and `sharedBytes`.
 */
export function runKernel(ptx: string, name: string, args, options = {}) {
  withContext((context) => {
    const stream = context.stream();
    const arrays = [];
    const values = args.map((array) => {
      if (!ArrayBuffer.isView(array)) return array.bytes ?? array;
      const size = array.byteLength;
      const [host, device] = [context.pin(size), context.allocate(size)];
      copyOnHost(host, array, size);
      call("cuMemcpyHtoDAsync_v2", device, host, size, stream);
      arrays.push({ array, host, device, size });
      return device;
    });
    launch(context.load(ptx), name, values, { stream, ...options });
    for (const { host, device, size } of arrays) call("cuMemcpyDtoHAsync_v2", host, device, size, stream);
    call("cuStreamSynchronize", stream);
    for (const { array, host, size } of arrays) copyOnHost(array, host, size);
  });
}

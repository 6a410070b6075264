import { base64 } from '@scure/base';

const PAGE_BYTES = 65_536;

export interface KernelExports {
  memory: WebAssembly.Memory;
}

export function instantiate<Exports extends KernelExports>(wasmBase64: string): Exports {
  const module = new WebAssembly.Module(base64.decode(wasmBase64) as BufferSource);
  return new WebAssembly.Instance(module).exports as unknown as Exports;
}

/** Grows the memory to hold `bytes`. Growing detaches the old buffer, so views must be made again. */
export function growMemory({ memory }: KernelExports, bytes: number): ArrayBuffer {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return memory.buffer;
}

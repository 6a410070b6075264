export function inflateEmbedded(embedded: string): Promise<ArrayBuffer> {
  // atob is several times as fast as a validating base64 library, and no code can be read until this has finished.
  const text = atob(embedded);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  const gzipped = new Response(bytes).body;
  return new Response(gzipped?.pipeThrough(new DecompressionStream('gzip'))).arrayBuffer();
}

export function zxingWasm(): Promise<ArrayBuffer> {
  return inflateEmbedded(ZXING_WASM);
}

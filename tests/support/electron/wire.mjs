/** JSON that keeps bytes and `undefined`, as IPC does. The page runs this function's source too, so it must refer to nothing outside itself. */
export function wire() {
  const toBase64 = (bytes) => bytes.toBase64?.() ?? Buffer.from(bytes).toString('base64');
  const fromBase64 = (text) => Uint8Array.fromBase64?.(text) ?? new Uint8Array(Buffer.from(text, 'base64'));
  const mapped = (value, map) =>
    Array.isArray(value)
      ? value.map(map)
      : Object.fromEntries(Object.entries(value).map(([key, each]) => [key, map(each)]));

  function tagged(value) {
    if (value === undefined) return { $undefined: true };
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    if (value instanceof Uint8Array) return { $bytes: toBase64(value) };
    return value && typeof value === 'object' ? mapped(value, tagged) : value;
  }
  function untagged(value) {
    if (!value || typeof value !== 'object') return value;
    if ('$undefined' in value) return undefined;
    if ('$number' in value) return Number(value.$number);
    return '$bytes' in value ? fromBase64(value.$bytes) : mapped(value, untagged);
  }
  return { encode: (value) => JSON.stringify(tagged(value)), decode: (text) => untagged(JSON.parse(text)) };
}

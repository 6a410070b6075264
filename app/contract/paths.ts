const PATH_FIELDS = ['path', 'paths', 'cover', 'covers', 'folder'];

/** The paths on this computer that a request's parameters name, at any depth. New requests keep to these field names. */
export function pathsIn(params: unknown): string[] {
  if (params === null || typeof params !== 'object' || Array.isArray(params) || params instanceof Uint8Array)
    return [];
  return Object.entries(params).flatMap(([field, value]) =>
    PATH_FIELDS.includes(field) ? (value ?? []) : pathsIn(value),
  );
}

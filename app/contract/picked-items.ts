export interface PickedItem {
  path: string;
  /** Null for a folder. */
  file: File | null;
}

/** Browsers hide a folder's own time. Its newest file's time stands in, so that a second drop gives the same parcel. */
export function folderTimes(items: PickedItem[]): Map<string, number> {
  const times = new Map<string, number>();
  for (const { path, file } of items) {
    const names = path.split('/');
    for (let depth = file ? names.length - 1 : names.length; depth > 0; depth--) {
      const folder = names.slice(0, depth).join('/');
      times.set(folder, Math.max(times.get(folder) ?? 0, file?.lastModified ?? 0));
    }
  }
  return times;
}

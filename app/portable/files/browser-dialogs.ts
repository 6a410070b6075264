// The browser's own ways of taking a file from the user, and of giving one.
import { cancelled } from '../../../core/errors.ts';

/** Long enough for a download that waits for the user to choose where to save it. */
const KEEP_DOWNLOAD_MS = 600_000;
/** A share sheet offers apps by type. Types that a browser would execute, such as HTML and SVG, are left out on purpose. */
const TYPES: Record<string, string> = {
  txt: 'text/plain',
  csv: 'text/csv',
  pdf: 'application/pdf',
  zip: 'application/zip',
  png: 'image/png',
  jpg: 'image/jpeg',
  jpeg: 'image/jpeg',
  gif: 'image/gif',
  webp: 'image/webp',
  mp3: 'audio/mpeg',
  mp4: 'video/mp4',
};
const PLAIN_BYTES = 'application/octet-stream';

export function download(name: string, blob: Blob): void {
  const href = URL.createObjectURL(new Blob([blob], { type: PLAIN_BYTES }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
}

/** False if the browser refuses: the tap was too long ago, or it shares no file of this kind. */
export async function openShareSheetWith(name: string, blob: Blob): Promise<boolean> {
  const type = TYPES[name.slice(name.lastIndexOf('.') + 1).toLowerCase()];
  try {
    await navigator.share({
      files: [new File([blob], name, { type: typeof type === 'string' ? type : PLAIN_BYTES })],
    });
    return true;
  } catch (error) {
    if ((error as DOMException).name === 'AbortError') throw cancelled();
    return false;
  }
}

export function pickFile(): Promise<File | null> {
  const input = Object.assign(document.createElement('input'), { type: 'file', hidden: true });
  // Safari may garbage-collect an input that is not in the document, and then never fires its events.
  document.body.append(input);
  return new Promise<File | null>((resolve) => {
    input.onchange = () => resolve(input.files?.[0] ?? null);
    input.oncancel = () => resolve(null);
    input.click();
  }).finally(() => input.remove());
}

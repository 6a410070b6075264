// Keeps the window inside the app's own origin and off the network.
import type { Session, WebContents } from 'electron';

export const SCHEME = 'aldis';
export const ORIGIN = `${SCHEME}://app`;

const ALLOWED_PERMISSIONS = ['fullscreen', 'clipboard-sanitized-write', 'screen-wake-lock'];

/** By prefix, because Node's URL gives a custom scheme no origin. */
export function isAppUrl(url: string | undefined): boolean {
  return url === ORIGIN || (url?.startsWith(`${ORIGIN}/`) ?? false);
}

export function lockDownSession(session: Session): void {
  session.setPermissionRequestHandler((_contents, permission, grant, details) => {
    const types = 'mediaTypes' in details ? details.mediaTypes : undefined;
    const isCamera = permission === 'media' && types?.length === 1 && types[0] === 'video';
    grant(isAppUrl(details.requestingUrl) && (isCamera || ALLOWED_PERMISSIONS.includes(permission)));
  });
  session.setPermissionCheckHandler((_contents, permission, origin, details) => {
    const isCamera = permission === 'media' && details.mediaType !== 'audio';
    return isAppUrl(origin) && (isCamera || ALLOWED_PERMISSIONS.includes(permission));
  });
  // The spellchecker would fetch dictionaries from the internet.
  session.setSpellCheckerEnabled(false);
  session.setSpellCheckerLanguages([]);
  session.webRequest.onBeforeRequest(({ url }, respond) =>
    respond({ cancel: !isAppUrl(url.replace(/^blob:/, '')) }),
  );
}

export function lockDownContents(contents: WebContents): void {
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.on('will-navigate', (event) => event.preventDefault());
}

import type { AppInfo } from '../contract/app.ts';
import type { Params } from '../contract/requests.ts';

/** What differs between the Electron shell and the browser host. */
export interface Host {
  kind: AppInfo['host'];
  defaultFolder: string;
  /** The chosen paths, none if the user cancelled, or null where the page must show its own dialog. */
  choosePaths(request: Params<'disk.choose'>): Promise<string[] | null>;
  reveal(path: string): void;
  setActivity(activity: Params<'app.activity'>): void;
}

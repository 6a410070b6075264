import { create } from 'zustand';
import type { Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';
import type { AppInfo, Settings, View } from '../../contract/app.ts';
import type { InboxStatus } from '../../contract/inbox.ts';
import type { KeyList } from '../../contract/keys.ts';
import { call, onEvent } from '../client.ts';
import { isTouchScreen, portablePage } from './environment.ts';

export interface AppState {
  info: AppInfo;
  settings: Settings;
  keys: KeyList;
  inbox: InboxStatus;
  view: View;
  /** A failure that belongs to no particular panel. Without a `view`, every view shows it. */
  alert?: { failure: Failure; view?: View };
}

/** Filled by `loadApp` before anything renders. */
export const useApp = create<AppState>()(() => ({}) as AppState);

export async function loadApp(): Promise<void> {
  // `info` is stored first, because restoring a damaged identity needs it even though `keys.list` fails.
  const info = await call('app.info', {});
  useApp.setState({
    info,
    settings: info.settings,
    view: portablePage && isTouchScreen ? 'receive' : 'send',
  });
  const [keys, inbox] = await Promise.all([call('keys.list', {}), call('inbox.status', {})]);
  useApp.setState({ keys, inbox });
  onEvent((event) => {
    if (event.event === 'inbox') useApp.setState({ inbox: event.status });
    else if (event.event === 'show') showView(event.view);
    else if (event.event === 'failure') useApp.setState({ alert: { failure: event.failure } });
    else if (event.event === 'disconnected')
      useApp.setState({ alert: { failure: { code: 'io', message: event.message } } });
  });
}

/** Shows an error at the top of the current view, unless the user only cancelled. */
export function showAlert(error: unknown): void {
  const failure = toFailure(error);
  if (failure.code !== 'cancelled') useApp.setState(({ view }) => ({ alert: { failure, view } }));
}

export async function reloadKeys(): Promise<void> {
  useApp.setState({ keys: await call('keys.list', {}) });
}

export function showView(view: View): void {
  useApp.setState({ view });
  // The command line may have changed the contacts meanwhile.
  reloadKeys().catch(showAlert);
}

export const saveFolderOf = ({ settings, info }: AppState): string =>
  settings.saveFolder || info.defaultFolder;

export function changeSettings(change: Partial<Settings>): void {
  useApp.setState(({ settings }) => ({ settings: { ...settings, ...change } }));
  call('app.settings', change).catch(showAlert);
}

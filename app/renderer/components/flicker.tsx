import { changeSettings, useApp } from '../app-store.ts';
import { isTouchScreen } from '../page/surroundings.ts';
import { askAndDo } from './Dialog.tsx';

/** Warns before the first animation, and resolves to whether it may go ahead. */
export async function acceptFlicker(): Promise<boolean> {
  if (useApp.getState().settings.flickerAccepted) return true;
  return askAndDo(
    {
      title: 'The codes will flicker',
      action: 'Show the codes',
      onSubmit: () => changeSettings({ flickerAccepted: true }),
    },
    <p>
      Black and white patterns will change up to 30 times a second. That can cause seizures in people with
      photosensitive epilepsy. Only the camera needs to see them, so feel free to look away.{' '}
      {isTouchScreen ? 'Stop ends' : 'Esc stops'} them at once.
    </p>,
  );
}

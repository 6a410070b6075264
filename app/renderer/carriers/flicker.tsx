import { changeSettings, useApp } from '../shared/app-store.ts';
import { confirmAction } from '../shared/components/Dialog.tsx';
import { isTouchScreen } from '../shared/environment.ts';

/** Warns before the first animation, and resolves to whether it may go ahead. */
export async function confirmFlicker(): Promise<boolean> {
  if (useApp.getState().settings.flickerAccepted) return true;
  return confirmAction(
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

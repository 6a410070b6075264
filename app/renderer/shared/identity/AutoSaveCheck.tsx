import type { ReactNode } from 'react';
import type { Contact } from '../../../../core/station/model.ts';
import { changeSettings, useApp } from '../app-store.ts';
import { Checkbox } from '../components/Field.tsx';

export function setAutoSave(fingerprint: string, isOn: boolean): void {
  const others = useApp.getState().settings.autoSave.filter((other) => other !== fingerprint);
  changeSettings({ autoSave: isOn ? [...others, fingerprint] : others });
}

export function AutoSaveCheck({ contact: { name, fingerprint } }: { contact: Contact }): ReactNode {
  const isOn = useApp((state) => state.settings.autoSave.includes(fingerprint));
  return (
    <Checkbox checked={isOn} onChange={({ target }) => setAutoSave(fingerprint, target.checked)}>
      <span>Save what {name} sends without asking</span>
    </Checkbox>
  );
}

import * as z from 'zod';
import { DEFAULT_SPEED } from '../../core/screen/speeds.ts';
import { readJson, writeJson } from '../../core/station/json.ts';
import type { Storage } from '../../core/station/storage.ts';
import { type Settings, settingsSchema } from '../contract/app.ts';

const DEFAULTS: Settings = {
  camera: '',
  speed: DEFAULT_SPEED,
  saveFolder: '',
  contactsOnly: false,
  autoSave: [],
  flickerAccepted: false,
};
const fileSchema = settingsSchema.partial().extend({ version: z.literal(1) });

const PATH = 'settings.json';

let lastChange: Promise<unknown> = Promise.resolve();

export async function readSettings(storage: Storage): Promise<Settings> {
  const { version: _, ...stored } = (await readJson(storage, PATH, fileSchema)) ?? { version: 1 };
  return { ...DEFAULTS, ...stored };
}

/** One at a time, or the second of two would undo the first. */
export function changeSettings(storage: Storage, change: Partial<Settings>): Promise<Settings> {
  const changed = lastChange.then(async () => {
    const settings = { ...(await readSettings(storage)), ...change };
    await writeJson(storage, PATH, { version: 1, ...settings });
    return settings;
  });
  lastChange = changed.catch(() => undefined);
  return changed;
}

export async function senderPolicyOf(storage: Storage): Promise<'anyone' | 'contacts'> {
  await lastChange;
  return (await readSettings(storage)).contactsOnly ? 'contacts' : 'anyone';
}

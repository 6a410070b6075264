import { join } from 'node:path';
import * as z from 'zod';
import { DEFAULT_SPEED } from '../../core/screen/speeds.ts';
import { type Settings, settingsSchema } from '../contract/requests.ts';
import { readJson, writeJson } from './json-file.ts';

const DEFAULTS: Settings = {
  camera: '',
  speed: DEFAULT_SPEED,
  saveFolder: '',
  contactsOnly: false,
  flickerAccepted: false,
};
const fileSchema = settingsSchema.partial().extend({ version: z.literal(1) });

export function readSettings(home: string): Settings {
  const { version: _, ...stored } = readJson(join(home, 'settings.json'), fileSchema) ?? { version: 1 };
  return { ...DEFAULTS, ...stored };
}

export function changeSettings(home: string, change: Partial<Settings>): Settings {
  const settings = { ...readSettings(home), ...change };
  writeJson(join(home, 'settings.json'), { version: 1, ...settings });
  return settings;
}

export function senderPolicyOf(home: string): 'anyone' | 'contacts' {
  return readSettings(home).contactsOnly ? 'contacts' : 'anyone';
}

/** For a remark, which damaged settings must not turn into a failure. */
export function isContactsOnly(home: string): boolean {
  try {
    return readSettings(home).contactsOnly;
  } catch {
    return false;
  }
}

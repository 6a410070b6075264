import { nothing } from './fields.ts';

/** One carrier's trial in this installation. */
export interface Check {
  name: string;
  ok: boolean;
  seconds: number;
  /** Null when it passed. */
  problem: string | null;
}

export interface Diagnosis {
  /** Versions and platform, for a bug report. */
  runtime: string;
  checks: Check[];
  /** Optional tools that are not installed. */
  missing: string[];
}

export const doctorRequests = {
  'doctor.run': nothing,
  'doctor.picture': nothing,
};

interface Results {
  'doctor.run': Diagnosis;
  /** A PNG file of a code, one pixel a module. */
  'doctor.picture': Uint8Array;
}

declare module './requests.ts' {
  interface Contract extends Subject<typeof doctorRequests, Results> {}
}

declare module './messages.ts' {
  interface Events {
    /** The menu asks for the check. */
    doctor: object;
  }
}

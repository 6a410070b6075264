import { noParams } from './fields.ts';

/** One carrier's trial in this installation. */
export interface DoctorCheck {
  name: string;
  ok: boolean;
  seconds: number;
  /** Null when it passed. */
  problem: string | null;
}

export interface Diagnosis {
  /** Versions and platform, for a bug report. */
  runtime: string;
  checks: DoctorCheck[];
  /** Optional tools that are not installed. */
  missing: string[];
}

export const doctorRequests = {
  'doctor.run': noParams,
  'doctor.picture': noParams,
};

interface Results {
  'doctor.run': Diagnosis;
  /** A PNG file of a code, one pixel a module. */
  'doctor.picture': Uint8Array;
}

declare module './requests.ts' {
  interface Contract extends RequestGroup<typeof doctorRequests, Results> {}
}

declare module './messages.ts' {
  interface Events {
    /** Sent when the user opens the doctor from the menu. */
    doctor: object;
  }
}

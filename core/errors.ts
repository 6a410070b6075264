/** What went wrong, for programs. The message says the same for people. */
export type ErrorCode =
  | 'usage'
  | 'malformed'
  | 'limit'
  | 'io'
  | 'missing-tool'
  | 'cancelled'
  | 'incomplete'
  | 'bad-signature'
  | 'wrong-sender'
  | 'stale'
  | 'unverified'
  | 'needs-shares'
  | 'needs-passphrase'
  | 'wrong-passphrase'
  | 'not-a-recipient'
  | 'locked'
  /** A bug in Aldis. Trying again will not help. */
  | 'internal';

export class AldisError extends Error {
  override readonly name = 'AldisError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** An error as plain data, which survives a thread or process boundary. */
export interface Failure {
  code: ErrorCode;
  message: string;
  /** Where an `internal` error was thrown. It holds none of the user's data. */
  stack?: string;
}

export function hasCode<Code extends ErrorCode>(
  error: unknown,
  ...codes: Code[]
): error is AldisError & { code: Code } {
  return error instanceof AldisError && codes.includes(error.code as Code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Either an AbortSignal, or a flag in memory that another thread sets. */
export interface CancelSignal {
  readonly aborted: boolean;
}

export function cancelled(): AldisError {
  return new AldisError('cancelled', 'Cancelled.');
}

export function throwIfCancelled(signal: CancelSignal | undefined): void {
  if (signal?.aborted) throw cancelled();
}

import type { ReactNode } from 'react';
import { recentDiagnostics } from '../../../../core/diagnostics.ts';
import type { Failure } from '../../../../core/errors.ts';
import { useApp } from '../app-store.ts';
import { CopyButton } from './CopyButton.tsx';
import { Notice } from './Notice.tsx';

/** The text for a bug report. A failure's message is left out, because it may quote a path or a secret. */
function bugReport(failure?: Failure): string {
  const host = window.aldis ? 'electron' : window.aldisPage ? 'page' : 'browser';
  // `info` is missing if the very first request failed.
  const version = useApp.getState().info?.version ?? 'of unknown version';
  return [
    `Aldis ${version}\nHost: ${host}\nBrowser: ${navigator.userAgent}`,
    ...(failure?.stack ? [`This failure: ${failure.stack}`] : []),
    ...recentDiagnostics().map(({ kind, details }) => `Recent ${kind}: ${details}`),
  ].join('\n\n');
}

export function CopyDetailsButton({ failure }: { failure?: Failure }): ReactNode {
  return <CopyButton label="Copy details" text={() => bugReport(failure)} />;
}

/** A failure's message, followed by “Copy details” if the failure is a bug. */
export function FailureText({ failure }: { failure: Failure }): ReactNode {
  return (
    <>
      {failure.message}
      {failure.code === 'internal' && (
        <div className="copy-details">
          <CopyDetailsButton failure={failure} />
        </div>
      )}
    </>
  );
}

export function FailureNotice({
  failure,
  onDismiss,
}: {
  failure: Failure | null;
  onDismiss?(): void;
}): ReactNode {
  return (
    failure && (
      <Notice tone="bad" onDismiss={onDismiss}>
        <FailureText failure={failure} />
      </Notice>
    )
  );
}

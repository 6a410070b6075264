import { type ReactNode, useEffect, useState } from 'react';
import { useApp } from '../app-store.ts';
import { JobStatus } from '../components/JobStatus.tsx';
import { Carriers, OngoingSends, StandaloneSends } from './Carriers.tsx';
import { DraftCard } from './DraftCard.tsx';
import { isSendKey, MessageBox } from './MessageBox.tsx';
import { SourcePicker } from './SourcePicker.tsx';
import { type Draft, EMPTY_DRAFT, useSend } from './send-store.ts';
import { usePacking } from './use-packing.ts';

const mainButton = (): HTMLButtonElement | null => document.querySelector('.carriers .button.primary');

/** In one column, the next step would be below the fold. It comes into view once, with the protection just above it. */
function useNextStepInView(hasDraft: boolean): void {
  useEffect(() => {
    if (!hasDraft) return;
    // After the draft has been revealed.
    const timer = setTimeout(() => mainButton()?.scrollIntoView({ block: 'nearest' }), 50);
    return () => clearTimeout(timer);
  }, [hasDraft]);
}

/** Ctrl+Enter presses the main button of whichever way of sending is shown. */
function useSendKey(): void {
  useEffect(() => {
    function press(event: KeyboardEvent): void {
      if (!isSendKey(event) || useApp.getState().view !== 'send' || document.querySelector('dialog[open]'))
        return;
      event.preventDefault();
      mainButton()?.click();
    }
    document.addEventListener('keydown', press);
    return () => document.removeEventListener('keydown', press);
  }, []);
}

export function SendView(): ReactNode {
  const packing = usePacking();
  const { job, pack } = packing;
  const prepared = useSend((state) => state.prepared);
  const [isEditing, setEditing] = useState(false);
  const [wasProtecting, setProtecting] = useState(false);
  useSendKey();

  function change(draft: Draft): void {
    setEditing(false);
    setProtecting(draft.encryption !== (prepared?.draft.encryption ?? null));
    void pack(draft);
  }

  // After a failed attempt to encrypt, the plain parcel must not be one click from going out.
  const isReady = !job.progress && !(job.failure && wasProtecting) && !isEditing;
  useNextStepInView(prepared !== null);
  return (
    <>
      <OngoingSends />
      {prepared ? (
        <div className="halves tall">
          <DraftCard
            {...prepared}
            packing={packing}
            isEditing={isEditing}
            onEditing={setEditing}
            onChange={change}
          />
          {isReady && <Carriers parcel={prepared.parcel} />}
        </div>
      ) : (
        <>
          <JobStatus job={job} />
          <div className="halves tall start">
            <SourcePicker
              onFiles={(offer) => change({ ...EMPTY_DRAFT, batches: [{ offer, removed: [] }] })}
            />
            <div className="card stack">
              <MessageBox
                label="Or type or paste a message"
                action="Send this text"
                onSubmit={(text) => change({ ...EMPTY_DRAFT, text })}
              />
            </div>
          </div>
          <StandaloneSends />
        </>
      )}
    </>
  );
}

import { type ReactNode, useEffect, useState } from 'react';
import type { CarrierProps } from '../../carriers/carrier.ts';
import { CARRIERS } from '../../carriers/registry.ts';
import { usePanelState } from '../../carriers/use-panel-state.ts';
import { useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { Choice } from '../../shared/components/Choice.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { portablePage } from '../../shared/environment.ts';
import { JobGroup } from '../../shared/use-job.ts';
import { useOpenedTabs } from '../../shared/use-opened-tabs.ts';
import { DraftCard } from './DraftCard.tsx';
import { FilePicker } from './FilePicker.tsx';
import { isSendKey, MessageBox } from './MessageBox.tsx';
import { carrierJobs, type Draft, EMPTY_DRAFT, useSend } from './send-store.ts';
import { usePacking } from './use-packing.tsx';

function CarrierTabs({ parcel, isHidden }: CarrierProps & { isHidden: boolean }): ReactNode {
  const [chosen, setChosen] = usePanelState('carrier', CARRIERS[0].value);
  const opened = useOpenedTabs(CARRIERS, chosen);
  return (
    <div className="card stack carriers" hidden={isHidden}>
      {/* The one-file page has only the screen carrier. */}
      {!portablePage && (
        <Choice label="How to send it" value={chosen} options={CARRIERS} onChange={setChosen} />
      )}
      <JobGroup value={carrierJobs}>
        {opened.map(({ value, Panel }) => (
          <div key={value} className="panel" hidden={value !== chosen}>
            <Panel parcel={parcel} />
          </div>
        ))}
      </JobGroup>
    </div>
  );
}

const mainButton = (): HTMLButtonElement | null =>
  document.querySelector('.carriers:not([hidden]) > .panel:not([hidden]) .button.primary');

/**
 * In the one-column layout the main button is below the fold, so it is scrolled into view when a draft first
 * appears.
 */
function useNextStepInView(hasDraft: boolean): void {
  useEffect(() => {
    if (!hasDraft) return;
    // The delay lets the draft's card scroll into view first.
    const timer = setTimeout(() => mainButton()?.scrollIntoView({ block: 'nearest' }), 50);
    return () => clearTimeout(timer);
  }, [hasDraft]);
}

/** Ctrl+Enter presses the main button of whichever carrier's panel is shown. */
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
  const [wantsEncryption, setWantsEncryption] = useState(false);
  useSendKey();

  function change(draft: Draft): void {
    if (!prepared) setEditing(false);
    setWantsEncryption((was) => draft.encryption !== null || (was && prepared?.draft.encryption === null));
    void pack(draft);
  }

  // After an attempt to encrypt has failed or been cancelled, the plain parcel must not be one click from going out.
  const isExposed = wantsEncryption && !job.progress && prepared?.draft.encryption === null;
  const isReady = !job.progress && !isExposed && !isEditing;
  useNextStepInView(prepared !== null);
  return (
    <>
      {CARRIERS.map(({ value, SendStatus }) => SendStatus && <SendStatus key={value} />)}
      {prepared ? (
        <div className="halves tall">
          <DraftCard
            prepared={prepared}
            packing={packing}
            isEditing={isEditing}
            onEditing={setEditing}
            onChange={change}
          />
          {isExposed && (
            <div className="card stack">
              <Notice tone="warn" isResult>
                It has not been encrypted. Try again, or go on without.
              </Notice>
              <div className="row">
                <Button onClick={() => setWantsEncryption(false)}>Go on without encryption</Button>
              </div>
            </div>
          )}
          <CarrierTabs key={prepared.key} parcel={prepared.parcel} isHidden={!isReady} />
        </div>
      ) : (
        <>
          <JobStatus job={job} />
          <div className="halves tall start">
            <FilePicker
              onFiles={(selection) => change({ ...EMPTY_DRAFT, batches: [{ selection, removed: [] }] })}
            />
            <div className="card stack">
              <MessageBox
                label="Or type or paste a message"
                action="Send this text"
                onSubmit={(text) => change({ ...EMPTY_DRAFT, text })}
              />
            </div>
          </div>
          {!portablePage &&
            CARRIERS.map(({ value, StandaloneSend }) => StandaloneSend && <StandaloneSend key={value} />)}
        </>
      )}
    </>
  );
}

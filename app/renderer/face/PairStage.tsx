import { type ReactNode, useMemo, useRef, useState } from 'react';
import { fromUtf8 } from '../../../core/bytes.ts';
import type { Failure } from '../../../core/errors.ts';
import { type Aim, aimOf } from '../../../core/face/aim.ts';
import { WHOLE_SQUARE } from '../../../core/face/places.ts';
import { toFailure } from '../../../core/failures.ts';
import { looksLikeKeyCard } from '../../../core/identity/key-text.ts';
import { drawText } from '../../../core/qr/draw.ts';
import type { Reading } from '../../../core/qr/image.ts';
import { suggestedKeyName } from '../../../core/station/keys/key-name.ts';
import type { Result } from '../../contract/requests.ts';
import { reloadKeys, useApp } from '../app-store.ts';
import { call } from '../client.ts';
import { Button } from '../components/Button.tsx';
import { ask } from '../components/Dialog.tsx';
import { FailureNotice } from '../components/FailureNotice.tsx';
import { Field, textIn } from '../components/Field.tsx';
import { Fingerprint } from '../components/Fingerprint.tsx';
import { Notice } from '../components/Notice.tsx';
import { StageFrame } from '../components/StageFrame.tsx';
import { AimView } from './AimView.tsx';
import { LoneCode } from './LoneCode.tsx';
import { GLANCE, useFacingCamera } from './use-facing-camera.tsx';

/** Shows this key while it reads the other's. */
function PairStage({ onClose }: { onClose(): void }): ReactNode {
  const own = useApp((state) => state.keys.own);
  const code = useMemo(() => drawText(own.card, 'L'), [own.card]);
  const seen = useRef(new Set<string>());
  const [keys, setKeys] = useState<Result<'keys.readCard'>[]>([]);
  const [aim, setAim] = useState<Aim | null>(null);
  const [failure, setFailure] = useState<Failure | null>(null);
  const fail = (error: unknown): void => setFailure(toFailure(error));
  const camera = useFacingCamera(GLANCE, (reading) => reading && readKeys(reading).catch(fail));

  async function readKeys(reading: Reading): Promise<void> {
    setAim(reading.codes.length > 0 ? aimOf(reading.codes.slice(0, 1), reading) : null);
    for (const text of reading.codes.map(({ bytes }) => fromUtf8(bytes) ?? '')) {
      if (!looksLikeKeyCard(text) || seen.current.has(text)) continue;
      seen.current.add(text);
      const key = await call('keys.readCard', { text });
      // Its own comes back from the glass of the other screen.
      if (key.fingerprint !== own.fingerprint) setKeys((earlier) => [...earlier, key]);
    }
  }

  // The first stays, so that the key cannot change between comparing and confirming.
  const [other] = keys;
  const confirm = (form: FormData): Promise<void> =>
    call('keys.trust', { key: other.key, name: textIn(form, 'name') })
      .then(reloadKeys)
      .then(onClose, fail);
  const problem = failure ?? camera.failure;
  return (
    <StageFrame
      title="Pairing"
      controls={
        <>
          {camera.select}
          <span className="grow" />
        </>
      }
      holdsControls
      closeLabel="Cancel"
      onClose={onClose}
    >
      <div className="facing">
        <div className="aims">
          <AimView aim={aim} at="reply" camera={camera} />
        </div>
        <LoneCode code={code} place={WHOLE_SQUARE} label="Your public key as a QR code" />
        <form className="stack" action={confirm}>
          <h2>Pair face to face</h2>
          {other ? (
            <>
              <p>Both screens must show these same two fingerprints, in this order.</p>
              {[own.fingerprint, other.fingerprint].sort().map((fingerprint) => (
                <div key={fingerprint} className="words">
                  <span className="muted">
                    {fingerprint === own.fingerprint ? 'This' : 'The other'} computer
                  </span>
                  <Fingerprint value={fingerprint} />
                </div>
              ))}
              <Field
                label="Your name for them"
                name="name"
                defaultValue={suggestedKeyName(other.claimedName)}
              />
              <Button type="submit" kind="primary">
                They match: pair
              </Button>
            </>
          ) : (
            <Notice tone="info">
              Choose “Pair face to face” on the other computer too, and turn the two screens towards each
              other.
            </Notice>
          )}
          {keys.some(({ fingerprint }) => fingerprint !== other.fingerprint) && (
            <Notice tone="warn">
              The camera has seen a second key. If the fingerprints differ, cancel and start again.
            </Notice>
          )}
          <FailureNotice failure={problem} />
        </form>
      </div>
    </StageFrame>
  );
}

export function pairFaceToFace(): Promise<unknown> {
  return ask((close) => <PairStage onClose={() => close(null)} />);
}

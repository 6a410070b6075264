import { type ReactNode, useMemo, useRef, useState } from 'react';
import { fromUtf8 } from '../../../../../core/bytes.ts';
import { type Aim, aimOf } from '../../../../../core/face/aim.ts';
import { FULL_SIZE_PLACE } from '../../../../../core/face/screen-areas.ts';
import { looksLikeKeyCard } from '../../../../../core/identity/key-text.ts';
import { drawText } from '../../../../../core/qr/draw.ts';
import type { Reading } from '../../../../../core/qr/image.ts';
import { suggestedKeyName } from '../../../../../core/station/keys/key-name.ts';
import type { Result } from '../../../../contract/requests.ts';
import { call } from '../../../client.ts';
import { reloadKeys, useApp } from '../../../shared/app-store.ts';
import { Button } from '../../../shared/components/Button.tsx';
import { showDialog } from '../../../shared/components/Dialog.tsx';
import { FailureNotice } from '../../../shared/components/FailureNotice.tsx';
import { Field, formText } from '../../../shared/components/Field.tsx';
import { Fingerprint } from '../../../shared/components/Fingerprint.tsx';
import { Notice } from '../../../shared/components/Notice.tsx';
import { useFailure } from '../../../shared/use-failure.ts';
import { StageFrame } from '../display/StageFrame.tsx';
import { AimView, SINGLE_CODE_CAPTURE, useFacingCamera } from './facing-camera.tsx';
import { SingleCode } from './SingleCode.tsx';

/** Shows this computer's public key while the camera reads the other computer's. */
function PairStage({ onClose }: { onClose(): void }): ReactNode {
  const own = useApp((state) => state.keys.own);
  const code = useMemo(() => drawText(own.card, 'L'), [own.card]);
  const seen = useRef(new Set<string>());
  const [keys, setKeys] = useState<Result<'keys.readCard'>[]>([]);
  const [aim, setAim] = useState<Aim | null>(null);
  const [failure, fail] = useFailure();
  const camera = useFacingCamera(SINGLE_CODE_CAPTURE, (reading) => reading && readKeys(reading).catch(fail));

  async function readKeys(reading: Reading): Promise<void> {
    setAim(reading.codes.length > 0 ? aimOf(reading.codes.slice(0, 1), reading) : null);
    for (const text of reading.codes.map(({ bytes }) => fromUtf8(bytes) ?? '')) {
      if (!looksLikeKeyCard(text) || seen.current.has(text)) continue;
      seen.current.add(text);
      const key = await call('keys.readCard', { text });
      // The camera may see this computer's own key, reflected in the other screen.
      if (key.fingerprint !== own.fingerprint) setKeys((earlier) => [...earlier, key]);
    }
  }

  // Only the first key seen is offered, so that the key cannot change between comparing and confirming.
  const [other] = keys;
  const trustOther = (form: FormData): Promise<void> =>
    call('keys.trust', { key: other.key, name: formText(form, 'name') })
      .then(reloadKeys)
      .then(onClose, fail);
  return (
    <StageFrame
      title="Pairing"
      controls={
        <>
          {camera.select}
          <span className="grow" />
        </>
      }
      keepsControlsVisible
      closeLabel="Cancel"
      onClose={onClose}
    >
      <div className="facing">
        <div className="aims">
          <AimView aim={aim} at="reply" camera={camera} />
        </div>
        <SingleCode code={code} place={FULL_SIZE_PLACE} label="Your public key as a QR code" />
        <form className="stack" action={trustOther}>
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
          <FailureNotice failure={failure ?? camera.failure} />
        </form>
      </div>
    </StageFrame>
  );
}

export function pairFaceToFace(): Promise<unknown> {
  return showDialog((close) => <PairStage onClose={() => close(null)} />);
}
